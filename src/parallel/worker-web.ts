import { answer, type Request } from "./work.js";

self.onmessage = ({ data }: MessageEvent<Request>): void => {
  const [reply, transfer] = answer(data);
  self.postMessage(reply, { transfer });
};
self.postMessage("ready");
