import { expect, test } from "vitest";

/** One test per `[call, message]`: the call throws, or rejects with, a `Class` whose message matches. */
export function expectRefusals(Class, rows) {
  for (const [call, message] of rows) {
    test(`${Class.name}: ${message.source}`, async () => {
      const error = await (async () => call())().then(
        () => undefined,
        (thrown) => thrown,
      );
      expect(error?.message).toMatch(message);
      expect(error).toBeInstanceOf(Class);
    });
  }
}
