import { fileURLToPath } from "node:url";

// A project that has installed the package needs no configuration.
export default {
  resolve: { alias: { "ndarray-groupies": fileURLToPath(new URL("../../dist/index.js", import.meta.url)) } },
};
