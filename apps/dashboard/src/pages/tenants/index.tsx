import { api, useApi, useIdentity, usePaged } from '../../api/index.js';
import { DataTable, Empty, Loaded, Page, PagedTable, Section } from '../../components/index.js';
import { CreateTenant } from './create-tenant.js';
import { EditQuota } from './edit-quota.js';
import { QUOTA_COLUMNS } from './quota-columns.js';
import { Tokens } from './tokens.js';
import { Usage } from './usage.js';

function AllTenants() {
  const paged = usePaged(['tenants'], (pageToken) =>
    api.GET('/api/v1/tenants', { params: { query: { pageToken, pageSize: 25 } } }),
  );
  return (
    <PagedTable
      label="Tenants"
      paged={paged}
      rowKey={({ name }) => name}
      columns={[
        ...QUOTA_COLUMNS,
        { header: 'Actions', align: 'right', cell: (tenant) => <EditQuota tenant={tenant} /> },
      ]}
      empty={<Empty title="No tenants yet">Create one, and give its owner the token.</Empty>}
    />
  );
}

function OwnTenant({ name }: { name: string }) {
  const query = useApi(['tenant', name], () =>
    api.GET('/api/v1/tenants/{name}', { params: { path: { name } } }),
  );
  return (
    <Loaded query={query}>
      {(tenant) => (
        <DataTable
          label="Your quota"
          rows={[tenant]}
          rowKey={() => name}
          columns={QUOTA_COLUMNS}
          empty={null}
        />
      )}
    </Loaded>
  );
}

export function TenantsPage() {
  const { isAdmin, holder } = useIdentity();
  return (
    <Page
      title="Tenants"
      description={
        isAdmin
          ? 'Who shares the fleet, and on what terms.'
          : 'Your limits, and what you have used.'
      }
      actions={isAdmin && <CreateTenant />}
    >
      <Section title="Quota against use">
        {isAdmin ? <AllTenants /> : <OwnTenant name={holder ?? ''} />}
      </Section>
      <Usage />
      {isAdmin && <Tokens />}
    </Page>
  );
}
