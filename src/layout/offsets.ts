import { describe } from "../input/describe.js";
import { MAX_ELEMENTS } from "../input/limits.js";
import { isContainer, oneDimensional } from "../input/read.js";
import { isRecord } from "../input/rules.js";
import { allWithin, within } from "../input/tiles.js";
import { View } from "../input/view.js";
import { type Form, type Inputs, layOut, readInputs, valueView } from "./forms.js";
import { segmentCodes } from "./segments.js";
import { onlyAxis, readIndices, taken } from "./take.js";

function countAscending(offsets: Int32Array): number {
  for (let at = 1; at < offsets.length; at++) if (offsets[at] < offsets[at - 1]) return at;
  return offsets.length;
}

// The offsets for `length` values, checked and copied. For a scalar, any length will do.
function readOffsets(given: unknown, length: number | undefined, of: string, size: Form["size"]): Int32Array {
  const view = oneDimensional(given, "offsets");
  const most = length ?? MAX_ELEMENTS;
  const offsets = readIndices(view, most, `from 0 to ${most}, the end of ${of}`);
  const count = countAscending(offsets);
  const [wanted = count - 1, ...others] = [size ?? []].flat();
  // apache-arrow pads its offsets with zeros. No value can be lost to those once the offsets have reached the end.
  const { array, type } = view.store;
  const mayBePadded = array && (type === "int32" || type === "bigint64");
  const isPaddedFrom = (from: number): unknown =>
    from === offsets.length ||
    (mayBePadded && offsets[from - 1] === length && !offsets.subarray(from).some(Boolean));
  if (!isPaddedFrom(count) || (wanted >= count && count < offsets.length))
    throw new RangeError(
      `${view.locate(count)} is ${offsets[count]}, but must not be below the ${offsets[count - 1]} before it`,
    );
  if (count === 0) throw new RangeError("offsets is empty, but needs one entry more than there are groups");
  if (others.length === 0 && isPaddedFrom(wanted + 1)) return offsets.slice(0, wanted + 1);
  throw new RangeError(`size is ${describe(size)}, but offsets fixes it at ${count - 1}; omit size`);
}

/** As `readInputs`, where `groupIdx` may also be `{ offsets }`. */
export function readGroups(groupIdx: unknown, values: unknown, form: Form): Inputs {
  if (isContainer(groupIdx) || !isRecord(groupIdx) || !("offsets" in groupIdx))
    return readInputs(groupIdx, values, form);
  const stray = Object.keys(groupIdx).find((field) => field !== "offsets" && groupIdx[field] !== undefined);
  if (stray !== undefined) {
    const remedy = stray === "indices" ? "pass indices as the option take" : "pass { offsets } alone";
    throw new TypeError(`groupIdx has the field ${describe(stray)} beside offsets; ${remedy}`);
  }
  const given = taken(valueView(values) ?? values, form);
  const length =
    given instanceof View && given.shape.length > 0
      ? given.shape[onlyAxis("offsets", given, form.axis)]
      : undefined;
  const starts = readOffsets(
    groupIdx.offsets,
    length,
    form.take === undefined ? "values" : "take",
    form.size,
  );
  const size = starts.length - 1;
  const [first, end] = [starts[0], starts[size]];
  const rows = length ?? end;
  const dropNegative = end - first < rows;
  const inputs = layOut([segmentCodes(starts, 0, rows)], given, { ...form, size, dropNegative }, true);
  const layout = { ...inputs.layout, starts };
  if (form.perElement || !dropNegative) return { ...inputs, layout };

  // A reduction reads only what the segments cover.
  const along = layout.before.length;
  const { shape } = inputs.values;
  const tile = {
    from: shape.map((_, axis) => (axis === along ? first : 0)),
    shape: shape.map((own, axis) => (axis === along ? end - first : own)),
  };
  const second = allWithin(inputs.second, tile);
  const codes = segmentCodes(starts, first, end - first);
  return {
    ...inputs,
    values: within(inputs.values, tile),
    second,
    layout: {
      ...layout,
      groupIdx: [codes],
      rows: end - first,
      firstRow: first,
      dropNegative: false,
      where: second.where,
    },
  };
}
