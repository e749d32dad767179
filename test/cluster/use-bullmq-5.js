// Preloaded with --import, this file makes "bullmq" resolve to the older major version.
import { register } from "node:module";

const hook = `export const resolve = (name, context, next) => next(name === "bullmq" ? "bullmq5" : name, context);`;
register(`data:text/javascript,${encodeURIComponent(hook)}`);
