import {
  IconArrowsMaximize,
  IconCpu,
  IconHistory,
  IconListDetails,
  IconPackage,
  IconTimelineEvent,
  IconUsers,
} from '@tabler/icons-react';
import { Navigate, Route, Routes } from 'react-router';
import { useIdentity } from '../api/index.js';
import { Empty, Page } from '../components/index.js';
import { AuditPage } from '../pages/audit/index.js';
import { AutoscalerPage } from '../pages/autoscaler/index.js';
import { DesignsPage } from '../pages/designs/index.js';
import { FleetPage } from '../pages/fleet/index.js';
import { JobPage, JobsPage } from '../pages/jobs/index.js';
import { TenantsPage } from '../pages/tenants/index.js';
import { TimelinePage } from '../pages/timeline/index.js';

const PAGES = [
  { path: '/fleet', label: 'Fleet', Icon: IconCpu, Content: FleetPage, adminOnly: true },
  { path: '/timeline', label: 'Timeline', Icon: IconTimelineEvent, Content: TimelinePage },
  { path: '/jobs', label: 'Jobs', Icon: IconListDetails, Content: JobsPage },
  { path: '/designs', label: 'Designs', Icon: IconPackage, Content: DesignsPage },
  { path: '/tenants', label: 'Tenants', Icon: IconUsers, Content: TenantsPage },
  {
    path: '/autoscaler',
    label: 'Autoscaler',
    Icon: IconArrowsMaximize,
    Content: AutoscalerPage,
    adminOnly: true,
  },
  { path: '/audit', label: 'Audit', Icon: IconHistory, Content: AuditPage, adminOnly: true },
];

/** The pages that the token may see. */
export function usePages() {
  const { isAdmin } = useIdentity();
  return PAGES.filter(({ adminOnly }) => isAdmin || !adminOnly);
}

export function PageRoutes() {
  const pages = usePages();
  return (
    <Routes>
      <Route index element={<Navigate to={pages[0].path} replace />} />
      {pages.map(({ path, Content }) => (
        <Route key={path} path={path} element={<Content />} />
      ))}
      <Route path="/jobs/:id" element={<JobPage />} />
      <Route
        path="*"
        element={
          <Page title="Not found">
            <Empty title="There is no such page">Or it needs an administrator’s token.</Empty>
          </Page>
        }
      />
    </Routes>
  );
}
