import { CODES, VALUES } from "../../memory-map";
import { scatter } from "./loops";

// Kernels on the bits of signed 64-bit integers. Each returns whether it overflowed. JavaScript has no copy of these
// kernels: the results are exact, and so equal the results of the wide states.

function addFour<Running>(state: u32, at: u32): i64 {
  return (
    addOne<Running>(state, at) |
    addOne<Running>(state, at + 4) |
    addOne<Running>(state, at + 8) |
    addOne<Running>(state, at + 12)
  );
}

// Negative if the sum overflowed. If `Running` is a signed type, the sum also replaces the value.
function addOne<Running>(state: u32, at: u32): i64 {
  const cell = state + (load<u32>(at, CODES) << 3);
  const held = load<i64>(cell);
  const value = load<i64>(at << 1, VALUES);
  const sum = held + value;
  store<i64>(cell, sum);
  if (isSigned<Running>()) store<i64>(at << 1, sum, VALUES);
  return (held ^ sum) & (value ^ sum);
}

function add<Running>(state: u32, count: u32): bool {
  let signs: i64 = 0;
  let at: u32 = 0;
  for (; at + 16 <= count << 2; at += 16) signs |= inline.always(addFour<Running>(state, at));
  for (; at < count << 2; at += 4) signs |= addOne<Running>(state, at);
  return signs < 0;
}

class Extreme<Flip> {
  @inline visit(state: u32, code: u32, value: u32, _start: f64): void {
    const held = load<i64>(state + (code << 3));
    const integer = load<i64>(value, VALUES);
    store<i64>(state + (code << 3), isSigned<Flip>() ? max(held, integer) : min(held, integer));
  }
}

export function integerSum(state: u32, count: u32): bool {
  return add<u8>(state, count);
}

export function integerCumsum(state: u32, count: u32): bool {
  return add<i8>(state, count);
}

export function integerMin(state: u32, count: u32): bool {
  scatter<Extreme<u8>>(state, count, 0);
  return false;
}

export function integerMax(state: u32, count: u32): bool {
  scatter<Extreme<i8>>(state, count, 0);
  return false;
}
