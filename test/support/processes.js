import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Runs a command to its end and returns what it printed. */
export function run(command, args, options = {}) {
  // npm hands its settings down through the environment; a user's shell would not have them.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name),
    ),
  );
  try {
    return execFileSync(command, args, {
      cwd: ROOT,
      encoding: "utf8",
      stdio: "pipe",
      timeout: 400_000,
      ...options,
      env: { ...env, NO_COLOR: "1", FORCE_COLOR: "0", ...options.env },
    }).trim();
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

/** Runs module code in a new Node process, where "ndarray-groupies" is the built package. */
export const runModule = (code, flags = [], options = {}) =>
  run(process.execPath, [...flags, "--input-type=module", "--eval", code], options);
