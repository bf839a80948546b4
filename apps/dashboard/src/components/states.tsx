import { Alert, Button, Skeleton, Stack, Text } from '@mantine/core';
import { IconAlertTriangle, IconInbox } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';

export function Empty({ title, children }: { title: string; children?: ReactNode }) {
  return (
    <Stack align="center" gap={4} py="xl" ta="center">
      <IconInbox aria-hidden size={32} stroke={1.25} color="var(--mantine-color-dimmed)" />
      <Text fw={600}>{title}</Text>
      <Text component="div" c="dimmed" size="sm" maw={520}>
        {children}
      </Text>
    </Stack>
  );
}

export function Failure({ error, retry }: { error: Error; retry?: () => void }) {
  return (
    <Alert color="red" icon={<IconAlertTriangle aria-hidden />}>
      <Stack gap="xs" align="flex-start">
        {error.message}
        {retry && (
          <Button variant="default" size="xs" onClick={retry}>
            Try again
          </Button>
        )}
      </Stack>
    </Alert>
  );
}

interface LoadedProps<T> {
  query: UseQueryResult<T>;
  children: (data: T) => ReactNode;
}

/** A query's loading and error states. If a refresh fails, the last data stays below the error. */
export function Loaded<T>({ query, children }: LoadedProps<T>) {
  if (query.isPending) {
    return (
      <Stack role="status" aria-label="Loading" gap="xs">
        <Skeleton height={28} />
        <Skeleton height={28} />
        <Skeleton height={28} width="60%" />
      </Stack>
    );
  }
  return (
    <>
      {query.error && <Failure error={query.error} retry={() => void query.refetch()} />}
      {query.data !== undefined && children(query.data)}
    </>
  );
}
