import { keepPreviousData, QueryClient, useQuery } from '@tanstack/react-query';
import type { UseQueryResult } from '@tanstack/react-query';
import { useState } from 'react';
import { ApiError, bodyOf, type Call } from './client.js';

/** For what changes without an event, such as usage and the audit log. */
const POLL_MS = 10_000;

const mayPass = (error: Error): boolean =>
  !(error instanceof ApiError) || error.status === 0 || error.status >= 500;

export const newQueryClient = (): QueryClient =>
  new QueryClient({
    defaultOptions: {
      // The browser's idea of being offline says nothing about a service on the same network.
      queries: { networkMode: 'always', retry: (count, error) => count < 1 && mayPass(error) },
      mutations: { networkMode: 'always' },
    },
  });

interface Options {
  enabled?: boolean;
  /** For what never changes: it is fetched once. */
  fixed?: boolean;
  /** Shows the previous key's data while the next loads. */
  keepPrevious?: boolean;
}

/** A query that refreshes on live events: `useApi(['job', id], () => api.GET(...))`. */
export function useApi<T>(
  key: unknown[],
  call: () => Call<T>,
  { enabled, fixed, keepPrevious }: Options = {},
): UseQueryResult<T> {
  return useQuery<T>({
    queryKey: key,
    queryFn: () => bodyOf(call()),
    enabled,
    staleTime: fixed ? 'static' : 0,
    refetchInterval: fixed ? false : POLL_MS,
    placeholderData: keepPrevious ? keepPreviousData : undefined,
  });
}

interface ListPage<T> {
  items: T[];
  nextPageToken: string | null;
}

export interface Paged<T> {
  query: UseQueryResult<ListPage<T>>;
  /** From 1. */
  number: number;
  previous?: () => void;
  next?: () => void;
}

/** One page of a list. Put the filters in `key`: a new key goes back to the first page. */
export function usePaged<T>(
  key: unknown[],
  call: (pageToken: string | undefined) => Call<ListPage<T>>,
): Paged<T> {
  const list = JSON.stringify(key);
  const [trail, setTrail] = useState({ list, tokens: [] as string[] });
  if (trail.list !== list) setTrail({ list, tokens: [] });
  const tokens = trail.list === list ? trail.tokens : [];
  const token = tokens.at(-1);
  const query = useApi([...key, { token }], () => call(token), { keepPrevious: true });
  const following = query.data?.nextPageToken;
  const next = (to: string): void => {
    if (!query.isPlaceholderData) setTrail({ list, tokens: [...tokens, to] });
  };
  return {
    query,
    number: tokens.length + 1,
    previous: token ? () => setTrail({ list, tokens: tokens.slice(0, -1) }) : undefined,
    next: following ? () => next(following) : undefined,
  };
}
