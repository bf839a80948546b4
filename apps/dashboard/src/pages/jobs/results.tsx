import { Text } from '@mantine/core';
import { useState } from 'react';
import { DataTable, Pager, Section } from '../../components/index.js';
import { hasEnded, type Job } from './job.js';

/** A job may have 10,000. */
const PAGE_SIZE = 25;
const WORD_DIGITS = 8;

const hexOf = (value: number | string): string =>
  typeof value === 'number' ? `0x${value.toString(16).padStart(WORD_DIGITS, '0')}` : value;

export function Results({ job }: { job: Job }) {
  const [number, setNumber] = useState(1);
  const all = Object.entries(job.results);
  const paged = {
    number,
    previous: number > 1 ? () => setNumber(number - 1) : undefined,
    next: number * PAGE_SIZE < all.length ? () => setNumber(number + 1) : undefined,
  };
  return (
    <Section title="Results">
      <DataTable
        label="List of results"
        rows={all.slice((number - 1) * PAGE_SIZE, number * PAGE_SIZE)}
        rowKey={([name]) => name}
        columns={[
          { header: 'Name', cell: ([name]) => name },
          { header: 'Hex', cell: ([, value]) => <code>{hexOf(value)}</code> },
          {
            header: 'Decimal',
            align: 'right',
            cell: ([, value]) => (typeof value === 'number' ? value : '–'),
          },
        ]}
        empty={
          <Text size="sm" c="dimmed">
            {hasEnded(job) ? 'It ended without results.' : 'None yet.'}
          </Text>
        }
      />
      <Pager label="results" paged={paged} />
    </Section>
  );
}
