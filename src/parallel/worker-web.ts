import { answer, type WorkerInput } from "./work.js";

self.onmessage = ({ data }: MessageEvent<WorkerInput>): void => {
  const [reply, transfer] = answer(data);
  self.postMessage(reply, { transfer });
};
self.postMessage("ready");
