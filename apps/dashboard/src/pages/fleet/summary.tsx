import { Paper, SimpleGrid, Text } from '@mantine/core';
import { api, useApi } from '../../api/index.js';

function Figure({ label, value, of }: { label: string; value?: number; of?: number }) {
  return (
    <Paper withBorder px="md" py="xs">
      <Text size="xs" c="dimmed">
        {label}
      </Text>
      <Text fz={22} fw={650}>
        {value?.toLocaleString() ?? '–'}
        {of !== undefined && (
          <Text span size="sm" c="dimmed">
            {' '}
            of {of.toLocaleString()}
          </Text>
        )}
      </Text>
    </Paper>
  );
}

export function Summary() {
  const { boards, slots, jobs } =
    useApi(['overview'], () => api.GET('/api/v1/overview')).data ?? {};
  const usable = slots ? Object.values(slots).reduce((a, b) => a + b) - slots.offline : undefined;
  const inUse = slots && usable !== undefined ? usable - slots.free : undefined;
  return (
    <SimpleGrid cols={{ base: 2, sm: 4 }}>
      <Figure label="Boards online" value={boards?.online} of={boards?.total} />
      <Figure label="Slots in use" value={inUse} of={usable} />
      <Figure label="Jobs queued" value={jobs?.queued} />
      <Figure label="Jobs suspended" value={jobs?.suspended} />
    </SimpleGrid>
  );
}
