import { VALUES } from "../../memory-map";
import { scatter } from "./loops";

class LookUp {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    store<u64>(value, load<u64>(state + (code << 3)), VALUES);
  }
}

export function lookUp(state: u32, length: i32): void {
  scatter<LookUp>(state, length, 0);
}
