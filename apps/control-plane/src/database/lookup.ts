import { Batcher } from '../runtime/batcher.js';

const MAX_KEYS = 500;

interface Asked<Key, Row> {
  key: Key;
  resolve: (row: Row | undefined) => void;
  reject: (error: unknown) => void;
}

/**
 * Finds rows by key, with one query for all who ask at about the same time. It is no cache: each
 * answer comes from a query that began after the question.
 */
export class Lookup<Key, Row extends Key> {
  private readonly batcher = new Batcher<Asked<Key, Row>>(MAX_KEYS, (batch) => this.answer(batch));

  /** A key is the part of a row that identifies it. */
  constructor(
    private readonly identify: (key: Key) => string,
    private readonly fetch: (keys: Key[]) => Promise<Row[]>,
  ) {}

  find(key: Key): Promise<Row | undefined> {
    return new Promise((resolve, reject) => this.batcher.add({ key, resolve, reject }));
  }

  private async answer(batch: Asked<Key, Row>[]): Promise<void> {
    const byIdentity = <T extends Key>(all: T[]) =>
      new Map(all.map((each) => [this.identify(each), each]));
    try {
      const keys = byIdentity(batch.map(({ key }) => key));
      const rows = byIdentity(await this.fetch([...keys.values()]));
      for (const { key, resolve } of batch) resolve(rows.get(this.identify(key)));
    } catch (error) {
      for (const { reject } of batch) reject(error);
    }
  }
}

/** For rows whose key is one column of text. */
export function lookupBy<Column extends string, Row extends Record<Column, string>>(
  column: Column,
  fetch: (values: { in: string[] }) => Promise<Row[]>,
): (value: string) => Promise<Row | undefined> {
  const lookup = new Lookup<Record<Column, string>, Row>(
    (key) => key[column],
    (keys) => fetch({ in: keys.map((key) => key[column]) }),
  );
  return (value) => lookup.find({ [column]: value } as Record<Column, string>);
}
