import { HotseatError } from '#errors';

const DEFAULT_PAGE_SIZE = 100;
const MAX_PAGE_SIZE = 1000;

export interface PageRequest {
  pageSize: number;
  pageToken: string;
}

export interface Page<Item> {
  items: Item[];
  nextPageToken: string;
}

/** Keyset paging, which costs the same on every page. `fetch` gets the key to go on from. */
export async function paged<Item>(
  { pageSize, pageToken }: PageRequest,
  key: { of: (item: Item) => string; isValid: (key: string) => boolean },
  fetch: (take: number, after: string | undefined) => Promise<Item[]>,
): Promise<Page<Item>> {
  const after = pageToken ? Buffer.from(pageToken, 'base64url').toString() : undefined;
  if (after !== undefined && !key.isValid(after)) {
    throw new HotseatError('invalid-input', 'pageToken is not one that this list gave out.');
  }
  const size = Math.min(pageSize || DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE);
  const found = await fetch(size + 1, after);
  const items = found.slice(0, size);
  const next = found.length > size ? key.of(items[size - 1]) : '';
  return { items, nextPageToken: Buffer.from(next).toString('base64url') };
}
