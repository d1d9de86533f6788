import { damagedTrace } from "../problems.js";

export function xzEndsEarly(file: string): Error {
  return damagedTrace(file, "the trace is truncated: its xz data ends early");
}

export function xzIsInvalid(file: string): Error {
  return damagedTrace(file, "the trace is corrupt: its xz data is invalid");
}
