import { Group, Text } from '@mantine/core';
import { api, bodyOf, usePaged, type Schemas } from '../../api/index.js';
import {
  DownloadButton,
  formatBytes,
  formatNumber,
  PagedTable,
  Section,
  shortId,
  Time,
  type Column,
} from '../../components/index.js';
import { Fork } from './fork.js';
import { pageOf, pathOf, placeOf } from './job.js';

const contentOf = (id: string): Promise<Blob> =>
  bodyOf(api.GET('/api/v1/snapshots/{id}/content', { ...pathOf(id), parseAs: 'blob' }));

const COLUMNS: Column<Schemas['Snapshot']>[] = [
  { header: 'Snapshot', cell: ({ id }) => <code>{id}</code> },
  { header: 'Taken', cell: ({ createdAt }) => <Time at={createdAt} /> },
  { header: 'Slot', cell: placeOf },
  { header: 'Cycle', align: 'right', cell: ({ cycles }) => formatNumber(cycles) },
  { header: 'Size', align: 'right', cell: ({ size }) => formatBytes(size) },
  {
    header: 'Actions',
    align: 'right',
    cell: ({ id }) => (
      <Group gap="xs" justify="flex-end" wrap="nowrap">
        <DownloadButton
          label="Download"
          name={`Download snapshot ${shortId(id)}`}
          file={`${id}.hsx`}
          content={() => contentOf(id)}
        />
        <Fork id={id} />
      </Group>
    ),
  },
];

export function Snapshots({ id }: { id: string }) {
  const paged = usePaged(['job-snapshots', id], (pageToken) =>
    api.GET('/api/v1/jobs/{id}/snapshots', pageOf(id, pageToken, 10)),
  );
  return (
    <Section title="Snapshots">
      <PagedTable
        label="List of snapshots"
        paged={paged}
        columns={COLUMNS}
        rowKey={(snapshot) => snapshot.id}
        empty={
          <Text size="sm" c="dimmed">
            None is kept. One is taken at each save and checkpoint.
          </Text>
        }
      />
    </Section>
  );
}
