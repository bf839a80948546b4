import { NativeSelect } from '@mantine/core';
import { useState } from 'react';
import { api, bodyOf, useApi, type Schemas } from '../../api/index.js';
import {
  DataTable,
  DownloadButton,
  Empty,
  formatDuration,
  formatNumber,
  Loaded,
  Section,
  tenantColour,
  TenantName,
} from '../../components/index.js';
import { Meter } from './meter.js';

const DAY_MS = 86_400_000;

const daysAgo = (days: number): Date => new Date(Date.now() - days * DAY_MS);

function monthStart(offset: number): Date {
  const now = new Date();
  return new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + offset));
}

const PERIODS: Record<string, () => { from?: Date; to?: Date }> = {
  'Last 24 hours': () => ({ from: daysAgo(1) }),
  'Last 7 days': () => ({ from: daysAgo(7) }),
  'This month': () => ({ from: monthStart(0) }),
  'Last month': () => ({ from: monthStart(-1), to: monthStart(0) }),
  'All time': () => ({}),
};

function Totals({ rows }: { rows: Schemas['Usage'][] }) {
  const total = rows.reduce((sum, { slotSeconds }) => sum + slotSeconds, 0);
  return (
    <DataTable
      label="Slot-seconds by tenant"
      rows={rows.filter(({ slotSeconds }) => slotSeconds > 0)}
      rowKey={({ tenant }) => tenant}
      empty={<Empty title="No slot was used in this period" />}
      columns={[
        { header: 'Tenant', cell: ({ tenant }) => <TenantName name={tenant} /> },
        {
          header: 'Share',
          cell: ({ tenant, slotSeconds }) => (
            <>
              {Math.round((100 * slotSeconds) / total)}%
              <Meter share={slotSeconds / total} color={tenantColour(tenant)} />
            </>
          ),
        },
        {
          header: 'Time in slots',
          align: 'right',
          cell: ({ slotSeconds }) => formatDuration(slotSeconds * 1000),
        },
        {
          header: 'Slot-seconds',
          align: 'right',
          cell: ({ slotSeconds }) => formatNumber(Math.round(slotSeconds)),
        },
      ]}
    />
  );
}

export function Usage() {
  const [period, setPeriod] = useState('This month');
  function params() {
    const { from, to } = PERIODS[period]();
    return { query: { from: from?.toISOString(), to: to?.toISOString() } };
  }
  const query = useApi(['usage', period], () => api.GET('/api/v1/usage', { params: params() }), {
    keepPrevious: true,
  });
  return (
    <Section
      title="Usage"
      description="Counted in whole hours of UTC. The export has a row for each tenant and hour."
      actions={
        <>
          <NativeSelect
            aria-label="Period"
            size="xs"
            data={Object.keys(PERIODS)}
            value={period}
            onChange={({ target }) => setPeriod(target.value)}
          />
          <DownloadButton
            label="Export CSV"
            file="hotseat-usage.csv"
            content={() =>
              bodyOf(api.GET('/api/v1/usage.csv', { params: params(), parseAs: 'blob' }))
            }
          />
        </>
      }
    >
      <Loaded query={query}>{({ items }) => <Totals rows={items} />}</Loaded>
    </Section>
  );
}
