import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const HOST = "127.0.0.1";

export async function freePort() {
  const probe = createServer().listen(0, HOST);
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** Starts a Redis that keeps its data from `kill` to `start`. */
export async function startRedis(...settings) {
  const [port, folder] = [await freePort(), mkdtempSync(join(tmpdir(), "groupies-redis-"))];
  let server;
  const redis = {
    connection: { host: HOST, port },
    async start() {
      server = spawn("redis-server", [
        "--bind",
        HOST,
        "--port",
        port,
        "--save",
        "",
        "--dir",
        folder,
        "--appendonly",
        "yes",
        ...settings,
      ]);
      await new Promise((resolve, reject) => {
        server.on("error", reject).on("exit", () => reject(new Error("redis-server stopped")));
        server.stdout.on("data", (text) => String(text).includes("Ready to accept") && resolve());
      });
    },
    pid: () => server.pid,
    freeze: () => server.kill("SIGSTOP"),
    kill: () => server.kill("SIGKILL") && once(server, "exit"),
    async remove() {
      await redis.kill();
      rmSync(folder, { recursive: true });
    },
  };
  await redis.start();
  return redis;
}
