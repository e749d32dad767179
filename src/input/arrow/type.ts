/** The fields that apache-arrow's and flechette's types share, or spell in two ways. */
export interface ArrowType {
  readonly typeId: number;
  readonly bitWidth?: number;
  readonly precision?: number;
  readonly scale?: number;
  readonly unit?: number;
  readonly dictionary?: ArrowType;
  readonly children?: readonly { readonly type: ArrowType }[] | null;
}

// By type id, as in the Arrow format's Schema.fbs.
const TYPE_NAMES = (
  "None Null Int Float Binary Utf8 Bool Decimal Date Time Timestamp Interval List Struct Union " +
  "FixedSizeBinary FixedSizeList Map Duration LargeBinary LargeUtf8 LargeList RunEndEncoded " +
  "BinaryView Utf8View ListView LargeListView"
).split(" ");

/** Types that are read alike. A `clock` is a time of day, and `other` is what cannot be read. */
export type Family =
  | "null"
  | "bool"
  | "integer"
  | "float"
  | "decimal"
  | "date"
  | "timestamp"
  | "clock"
  | "duration"
  | "text"
  | "other";

const FAMILIES: Partial<Record<string, Family>> = {
  Null: "null",
  Bool: "bool",
  Int: "integer",
  Float: "float",
  Decimal: "decimal",
  Date: "date",
  Timestamp: "timestamp",
  Time: "clock",
  Duration: "duration",
  Utf8: "text",
  LargeUtf8: "text",
  Utf8View: "text",
};

/** The families that are read as epoch milliseconds. */
export const INSTANTS = ["date", "timestamp"] as const;
/** The families that are read as milliseconds. */
export const TEMPORAL = ["date", "timestamp", "clock", "duration"] as const;
/** The families that store an integer, which a unit or a scale turns into the element's number. */
export const SCALED = ["date", "timestamp", "clock", "duration", "decimal"] as const;

/** The type of a column's elements, looking through a dictionary. */
export function elementType(type: ArrowType): ArrowType {
  return type.dictionary ? elementType(type.dictionary) : type;
}

/** The name that the Arrow format has for the type of a column's elements. */
export function arrowTypeName(type: ArrowType): string {
  const { typeId } = elementType(type);
  return TYPE_NAMES[typeId] ?? `id ${typeId}`;
}

export const familyOf = (type: ArrowType): Family => FAMILIES[arrowTypeName(type)] ?? "other";

export const isOfFamily = (type: ArrowType, ...families: Family[]): boolean =>
  families.includes(familyOf(type));

/** Whether strings are stored as views, which may point anywhere in the column's buffers, and not by offsets. */
export const hasViews = (type: ArrowType): boolean => arrowTypeName(type) === "Utf8View";

/** Whether a type is a decimal with no fraction. */
export const isWholeDecimal = (type: ArrowType): boolean =>
  familyOf(type) === "decimal" && (elementType(type).scale ?? 0) <= 0;

/** The width of an element of a numeric type. */
export function bitsOf(type: ArrowType): number {
  switch (familyOf(type)) {
    case "bool":
      return 1;
    case "float":
      return type.precision === 0 ? 16 : type.precision === 1 ? 32 : 64;
    case "date":
      return type.unit === 0 ? 32 : 64;
    case "decimal":
      return type.bitWidth ?? 128;
    default:
      return type.bitWidth ?? 64;
  }
}
