import { fold } from "./loops";
import {
  Add,
  Deviations,
  Extremes,
  IfNumber,
  Itself,
  ItselfAndOne,
  MomentSlots,
  Multiply,
  MultiplyNumber,
  NumberExtremes,
  One,
  OneSlot,
  Square,
  TwoSlots,
  Weighted,
  WeightedDeviations,
} from "./operations";

export function sum(state: u32, count: u32): void {
  fold<OneSlot, Add<Itself>>(state, count);
}

export function nansum(state: u32, count: u32): void {
  fold<OneSlot, Add<IfNumber<Itself>>>(state, count);
}

export function count(state: u32, length: u32): void {
  fold<OneSlot, Add<One>>(state, length);
}

export function nancount(state: u32, count: u32): void {
  fold<OneSlot, Add<IfNumber<One>>>(state, count);
}

export function sumCount(state: u32, count: u32): void {
  fold<TwoSlots, Add<ItselfAndOne>>(state, count);
}

export function nansumCount(state: u32, count: u32): void {
  fold<TwoSlots, Add<IfNumber<ItselfAndOne>>>(state, count);
}

export function moments(state: u32, count: u32): void {
  fold<MomentSlots, Add<Deviations>>(state, count);
}

export function nanmoments(state: u32, count: u32): void {
  fold<MomentSlots, Add<IfNumber<Deviations>>>(state, count);
}

export function extremes(state: u32, count: u32): void {
  fold<TwoSlots, Extremes>(state, count);
}

export function nanextremes(state: u32, count: u32): void {
  fold<TwoSlots, NumberExtremes>(state, count);
}

export function squares(state: u32, count: u32): void {
  fold<OneSlot, Add<Square>>(state, count);
}

export function product(state: u32, count: u32): void {
  fold<OneSlot, Multiply>(state, count);
}

export function nanproduct(state: u32, count: u32): void {
  fold<OneSlot, MultiplyNumber>(state, count);
}

export function weightedSum(state: u32, count: u32): void {
  fold<TwoSlots, Add<Weighted>>(state, count);
}

export function weightedMoments(state: u32, count: u32): void {
  fold<MomentSlots, Add<WeightedDeviations>>(state, count);
}
