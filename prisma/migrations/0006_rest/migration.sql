-- The index on (tenantId, state, id) serves a tenant's list as well.
DROP INDEX "jobs_tenantId_id_idx";
CREATE INDEX "jobs_designName_id_idx" ON "jobs"("designName", "id");
CREATE INDEX "jobs_slotId_id_idx" ON "jobs"("slotId", "id");

DROP INDEX "operations_jobId_idx";
CREATE INDEX "operations_jobId_id_idx" ON "operations"("jobId", "id");
CREATE INDEX "operations_slotId_createdAt_idx" ON "operations"("slotId", "createdAt");
