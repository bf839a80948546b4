import { Button, Group, NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { useSearchParams } from 'react-router';
import { useUrlValue } from './url-filter.js';

/** A query parameter that is one of `choices`, and the field that picks it. */
export function useUrlChoice<Choice extends string>(
  name: string,
  label: string,
  choices: readonly Choice[],
): [Choice | undefined, ReactNode] {
  const [written, set] = useUrlValue(name);
  const value = choices.find((choice) => choice === written);
  const field = (
    <NativeSelect
      aria-label={label}
      data={[{ value: '', label: `Any ${label.toLowerCase()}` }, ...choices]}
      value={value ?? ''}
      onChange={({ target }) => set(target.value)}
    />
  );
  return [value, field];
}

export const useIsFiltered = (): boolean => useSearchParams()[0].size > 0;

/** Holds the fields of a page whose query parameters are all filters. */
export function FilterBar({ children }: { children: ReactNode }) {
  const [params, setParams] = useSearchParams();
  return (
    <Group role="search" gap="xs" mb="sm">
      {children}
      {params.size > 0 && (
        <Button variant="default" onClick={() => setParams({}, { replace: true })}>
          Clear filters
        </Button>
      )}
    </Group>
  );
}
