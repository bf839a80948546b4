import { Button, Group, Table, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Paged } from '../api/index.js';
import { Loaded } from './states.js';

export interface Column<T> {
  header: string;
  cell: (row: T) => ReactNode;
  align?: 'right';
}

interface Props<T> {
  /** Names the table to screen readers. */
  label: string;
  columns: Column<T>[];
  rowKey: (row: T) => string | number;
  /** Shown in place of a table with no rows: an `Empty`. */
  empty: ReactNode;
}

export function DataTable<T>({ label, columns, rowKey, empty, rows }: Props<T> & { rows: T[] }) {
  if (rows.length === 0) return empty;
  return (
    <div className="table-scroller" role="group" aria-label={label} tabIndex={0}>
      <Table aria-label={label} highlightOnHover tabularNums verticalSpacing="xs">
        <Table.Thead>
          <Table.Tr>
            {columns.map(({ header, align }) => (
              <Table.Th key={header} ta={align}>
                {header}
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.map((row) => (
            <Table.Tr key={rowKey(row)}>
              {columns.map(({ header, align, cell }) => (
                <Table.Td key={header} ta={align}>
                  {cell(row)}
                </Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}

export function Pager({ label, paged }: { label: string; paged: Omit<Paged<unknown>, 'query'> }) {
  const { number, previous, next } = paged;
  if (!previous && !next) return null;
  return (
    <Group component="nav" aria-label={`Pages of ${label}`} justify="flex-end" gap="sm" mt="xs">
      <Button variant="default" size="xs" disabled={!previous} onClick={previous}>
        Previous
      </Button>
      <Text size="sm" c="dimmed" aria-live="polite">
        Page {number}
      </Text>
      <Button variant="default" size="xs" disabled={!next} onClick={next}>
        Next
      </Button>
    </Group>
  );
}

export function PagedTable<T>({ paged, ...table }: Props<T> & { paged: Paged<T> }) {
  return (
    <div>
      <Loaded query={paged.query}>{({ items }) => <DataTable {...table} rows={items} />}</Loaded>
      <Pager label={table.label} paged={paged} />
    </div>
  );
}
