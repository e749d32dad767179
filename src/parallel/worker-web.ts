import { answer, type Order } from "./work.js";

self.onmessage = ({ data }: MessageEvent<Order>): void => {
  const [reply, transfer] = answer(data);
  self.postMessage(reply, { transfer });
};
self.postMessage("ready");
