import { Stack, Text } from '@mantine/core';
import type { Schemas } from '../../api/index.js';
import {
  formatBytes,
  formatNumber,
  TenantName,
  TextLink,
  type Column,
} from '../../components/index.js';
import { Meter } from './meter.js';

const NEARLY_FULL = 0.8;

interface Props {
  used: number;
  limit: number | null;
  format?: (value: number) => string;
}

function Use({ used, limit, format = formatNumber }: Props) {
  if (limit === null) return `${format(used)}, no limit`;
  const share = used >= limit ? 1 : used / limit;
  const color = share === 1 ? 'red' : share >= NEARLY_FULL ? 'orange' : 'blue';
  return (
    <Stack gap={4}>
      {format(used)} of {format(limit)}
      <Meter share={share} color={color} />
    </Stack>
  );
}

export const QUOTA_COLUMNS: Column<Schemas['Tenant']>[] = [
  {
    header: 'Tenant',
    cell: ({ name }) => (
      <TextLink to="/jobs" query={{ tenant: name }} title="See its jobs">
        <TenantName name={name} />
      </TextLink>
    ),
  },
  { header: 'Slots', cell: ({ use, quota }) => <Use used={use.slots} limit={quota.maxSlots} /> },
  {
    header: 'Guaranteed',
    cell: ({ use, quota: { guaranteedSlots } }) => (
      <>
        {formatNumber(guaranteedSlots)}
        {use.slots > guaranteedSlots && (
          <Text span size="xs" c="dimmed">
            {' '}
            + {formatNumber(use.slots - guaranteedSlots)} borrowed
          </Text>
        )}
      </>
    ),
  },
  {
    header: 'Unfinished jobs',
    cell: ({ use, quota }) => <Use used={use.unfinishedJobs} limit={quota.maxQueuedJobs} />,
  },
  {
    header: 'Storage',
    cell: ({ use, quota }) => (
      <Use used={use.storedBytes} limit={quota.maxStorageBytes} format={formatBytes} />
    ),
  },
  { header: 'Weight', align: 'right', cell: ({ quota }) => formatNumber(quota.weight) },
  { header: 'Top priority', align: 'right', cell: ({ maxPriority }) => formatNumber(maxPriority) },
];
