import { execFileSync, spawn, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

function findPython() {
  const candidates = process.env.PYTHON ? [process.env.PYTHON] : ["python3", "/usr/bin/python3"];
  const found = candidates.find(
    (python) => spawnSync(python, ["-c", "import numpy_groupies, numba, flox, pandas"]).status === 0,
  );
  if (found) return found;
  throw new Error(
    "The benchmark needs a Python with numpy-groupies, numba, flox and pandas; set PYTHON to one.",
  );
}

/** A Python process that holds copies of our arrays and times expressions over them. */
export function startPython() {
  const folder = mkdtempSync(join(tmpdir(), "groupies-bench-"));
  const path = join(folder, "array");
  // These two pin numpy to an older, slower BLAS kernel where they are set.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = process.env;
  const child = spawn(findPython(), [fileURLToPath(new URL("peer.py", import.meta.url))], {
    env,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function ask(...request) {
    child.stdin.write(`${JSON.stringify(request)}\n`);
    const { value, done } = await replies.next();
    if (done) throw new Error(`Python stopped at ${JSON.stringify(request)}`);
    return JSON.parse(value);
  }
  return {
    versions: () => ask("versions"),
    define: (name, code) => ask("define", name, code),
    compile(name, source) {
      const library = join(folder, `${name}.so`);
      execFileSync("cc", ["-O3", "-funroll-loops", "-shared", "-fPIC", source, "-o", library]);
      return ask("define", name, `ctypes.CDLL(${JSON.stringify(library)})`);
    },
    async load(arrays) {
      for (const [name, array] of Object.entries(arrays)) {
        const data = array.data ?? array;
        writeFileSync(path, data);
        await ask(
          "load",
          name,
          path,
          data.constructor.name.replace(/Array|Big/g, "").toLowerCase(),
          array.shape ?? [data.length],
        );
      }
    },
    /** A contestant that evaluates `code`. */
    run: (code) => ({
      time: (calls) => ask("measure", code, calls),
      async result() {
        await ask("save", code, path);
        return new Float64Array(new Uint8Array(readFileSync(path)).buffer);
      },
    }),
    stop() {
      child.stdin.end();
      rmSync(folder, { recursive: true });
    },
  };
}
