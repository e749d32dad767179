import { answer, type Request } from "./requests.js";

self.onmessage = ({ data }: MessageEvent<Request>): void => {
  const [reply, transfer] = answer(data);
  self.postMessage(reply, { transfer });
};
self.postMessage("ready");
