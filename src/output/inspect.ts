type Inspect = (value: unknown, options: object) => string;

/**
 * Makes `console.log` show an object as its `name` and what `fields` gives, in place of the methods. Node, Deno and Bun
 * look for this symbol. The object's own enumerable properties stay as they are.
 */
export function shownAs<T extends object>(object: T, name: string, fields: () => object): T {
  const value = (depth: number | null, options: object, inspect: Inspect): string =>
    depth !== null && depth < 0 ? `[${name}]` : `${name} ${inspect(fields(), { ...options, depth })}`;
  return Object.defineProperty(object, Symbol.for("nodejs.util.inspect.custom"), { value });
}
