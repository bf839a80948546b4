import { TextInput } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { IconSearch } from '@tabler/icons-react';
import { useState, type ReactNode } from 'react';
import { useSearchParams } from 'react-router';

const TYPING_PAUSE_MS = 200;

/** A query parameter, so that the view can be linked to. An empty value removes it. */
export function useUrlValue(name: string): [string | undefined, (value: string) => void] {
  const [params, setParams] = useSearchParams();
  const set = (value: string): void => {
    const next = new URLSearchParams(location.search);
    if (value) next.set(name, value);
    else next.delete(name);
    setParams(next, { replace: true });
  };
  return [params.get(name) ?? undefined, set];
}

/** A query parameter, and the field that edits it. */
export function useUrlFilter(name: string, label: string): [string | undefined, ReactNode] {
  const [value, setValue] = useUrlValue(name);
  const [draft, setDraft] = useState<string>();
  const settle = useDebouncedCallback((text: string) => setValue(text.trim()), {
    delay: TYPING_PAUSE_MS,
    flushOnUnmount: false,
  });
  const field = (
    <TextInput
      type="search"
      aria-label={label}
      placeholder={label}
      leftSection={<IconSearch aria-hidden size={15} />}
      w={170}
      value={draft ?? value ?? ''}
      onChange={({ currentTarget: { value: text } }) => {
        setDraft(text);
        settle(text);
      }}
      onBlur={() => {
        settle.flush();
        setDraft(undefined);
      }}
    />
  );
  return [value, field];
}
