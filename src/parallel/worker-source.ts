import { ARRAYS, CORE, KEYS } from "../engines/wasm/binary.js";

/** A worker's whole source, from the text that build.js has bundled without the WebAssembly binaries. */
export const withBinaries = (text: string): string =>
  `"use strict";const BINARIES = ["${CORE}", "${KEYS}", "${ARRAYS}"];${text}`;
