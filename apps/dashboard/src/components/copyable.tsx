import { Button, Group, Stack, Text, TextInput } from '@mantine/core';
import { useClipboard } from '@mantine/hooks';
import type { ReactNode } from 'react';

interface Props {
  label: string;
  value: string;
  children: ReactNode;
  close: () => void;
}

/** The body of a dialog that hands over some text. Plain HTTP has no clipboard, hence the field. */
export function Copyable({ label, value, children, close }: Props) {
  const { copy, copied, error } = useClipboard();
  return (
    <Stack>
      <Text size="sm">{children}</Text>
      <TextInput
        label={label}
        value={value}
        readOnly
        autoFocus
        data-autofocus
        onFocus={({ target }) => target.select()}
        styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)' } }}
        error={error && 'The browser would not copy it. Select the text and copy it yourself.'}
      />
      <Group justify="flex-end" gap="xs">
        <Button variant="default" aria-live="polite" onClick={() => copy(value)}>
          {copied ? 'Copied' : 'Copy'}
        </Button>
        <Button onClick={close}>Done</Button>
      </Group>
    </Stack>
  );
}
