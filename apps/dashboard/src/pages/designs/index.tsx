import { Anchor, Code, Drawer, Paper } from '@mantine/core';
import { api, useIdentity, usePaged, type Schemas } from '../../api/index.js';
import {
  Empty,
  formatNumber,
  Page,
  PagedTable,
  shortDigest,
  TenantName,
  TextLink,
  Time,
  useUrlFilter,
  useUrlValue,
  type Column,
} from '../../components/index.js';
import { DesignDetails } from './details.js';
import { Verdict } from './verdict.js';

type Design = Schemas['Design'];

function Name({ design: { name, digest, tenant } }: { design: Design }) {
  const [, open] = useUrlValue('open');
  return (
    <Anchor
      component="button"
      inherit
      aria-haspopup="dialog"
      onClick={() => open(`${tenant}/${name ?? digest}`)}
    >
      {name ?? shortDigest(digest)}
    </Anchor>
  );
}

const distinct = (words: string[]): string => [...new Set(words)].join(', ') || '–';

const COLUMNS: Column<Design>[] = [
  { header: 'Design', cell: (design) => <Name design={design} /> },
  { header: 'Tenant', cell: ({ tenant }) => <TenantName name={tenant} /> },
  { header: 'Verdict', cell: (design) => <Verdict design={design} /> },
  { header: 'Buried state', cell: ({ buried }) => distinct(buried.map(({ kind }) => kind)) },
  { header: 'Parts', cell: ({ builds }) => distinct(builds.map(({ part }) => part)) },
  { header: 'Builds', align: 'right', cell: ({ builds }) => builds.length },
  {
    header: 'Legal slots',
    align: 'right',
    cell: ({ legalSlotCount }) => formatNumber(legalSlotCount),
  },
  { header: 'Pushed', cell: ({ pushedAt }) => <Time at={pushedAt} /> },
  {
    header: 'Jobs',
    cell: ({ name, tenant }) =>
      name && (
        <TextLink to="/jobs" query={{ tenant, design: name }}>
          See jobs
        </TextLink>
      ),
  },
];

/** The address holds the open design as `TENANT/NAME`, where the name may be a digest. */
function OpenDesign() {
  const [open, setOpen] = useUrlValue('open');
  const [tenant, name = ''] = open?.split('/') ?? [];
  return (
    <Drawer
      opened={Boolean(name)}
      onClose={() => setOpen('')}
      position="right"
      size="xl"
      title="Design"
      closeButtonProps={{ 'aria-label': 'Close' }}
    >
      {name && <DesignDetails tenant={tenant} name={name} />}
    </Drawer>
  );
}

export function DesignsPage() {
  const { isAdmin } = useIdentity();
  const [tenant, tenantField] = useUrlFilter('tenant', 'Tenant');
  const paged = usePaged(['designs', tenant], (pageToken) =>
    api.GET('/api/v1/designs', { params: { query: { tenant, pageToken, pageSize: 25 } } }),
  );
  return (
    <Page
      title="Designs"
      description="Whether each can be saved, and where it may run."
      actions={isAdmin && tenantField}
    >
      <Paper withBorder p="md">
        <PagedTable
          label="Designs"
          paged={paged}
          columns={COLUMNS}
          rowKey={(design) => `${design.tenant}/${design.name ?? design.digest}`}
          empty={
            <Empty title={tenant ? 'That tenant has no designs' : 'No designs yet'}>
              A tenant adds one with <Code>hotseat design push</Code>.
            </Empty>
          }
        />
      </Paper>
      <OpenDesign />
    </Page>
  );
}
