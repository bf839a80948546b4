-- CreateSchema
CREATE SCHEMA IF NOT EXISTS "public";

-- CreateEnum
CREATE TYPE "Role" AS ENUM ('admin', 'tenant', 'agent');

-- CreateEnum
CREATE TYPE "SlotState" AS ENUM ('offline', 'free', 'loading', 'running', 'saving', 'clearing', 'removed');

-- CreateEnum
CREATE TYPE "JobState" AS ENUM ('queued', 'starting', 'running', 'saving', 'suspended', 'succeeded', 'failed', 'cancelled');

-- CreateEnum
CREATE TYPE "OperationKind" AS ENUM ('load', 'restore', 'save', 'clear');

-- CreateEnum
CREATE TYPE "OperationState" AS ENUM ('pending', 'done', 'failed', 'superseded');

-- CreateTable
CREATE TABLE "tenants" (
    "id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "maxPriority" INTEGER NOT NULL DEFAULT 100,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "tenants_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "tokens" (
    "id" UUID NOT NULL,
    "hash" TEXT NOT NULL,
    "role" "Role" NOT NULL,
    "tenantId" UUID,
    "board" TEXT,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "tokens_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "blobs" (
    "key" TEXT NOT NULL,
    "bytes" BYTEA NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "blobs_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "designs" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "digest" TEXT NOT NULL,
    "preemptible" BOOLEAN NOT NULL,
    "buried" JSONB NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "designs_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "design_names" (
    "tenantId" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "designId" UUID NOT NULL,
    "pushedAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "design_names_pkey" PRIMARY KEY ("tenantId","name")
);

-- CreateTable
CREATE TABLE "builds" (
    "designId" UUID NOT NULL,
    "digest" TEXT NOT NULL,
    "size" INTEGER NOT NULL,
    "part" TEXT NOT NULL,
    "shellDigest" TEXT NOT NULL,
    "slotName" TEXT NOT NULL,
    "slotSignature" TEXT NOT NULL,
    "stateClass" TEXT NOT NULL,
    "stateBits" INTEGER NOT NULL,
    "stateFrames" INTEGER NOT NULL,
    "frameCount" INTEGER NOT NULL,

    CONSTRAINT "builds_pkey" PRIMARY KEY ("designId","digest")
);

-- CreateTable
CREATE TABLE "shells" (
    "digest" TEXT NOT NULL,
    "part" TEXT NOT NULL,
    "bytes" BYTEA NOT NULL,

    CONSTRAINT "shells_pkey" PRIMARY KEY ("digest")
);

-- CreateTable
CREATE TABLE "boards" (
    "name" TEXT NOT NULL,
    "shellDigest" TEXT NOT NULL,
    "readback" BOOLEAN NOT NULL,
    "instanceId" TEXT NOT NULL,
    "address" TEXT NOT NULL,
    "orderSecret" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "online" BOOLEAN NOT NULL,
    "lastSeenAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "boards_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "slots" (
    "id" TEXT NOT NULL,
    "version" INTEGER NOT NULL DEFAULT 0,
    "boardName" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "signature" TEXT NOT NULL,
    "shellDigest" TEXT NOT NULL,
    "readback" BOOLEAN NOT NULL,
    "instanceId" TEXT NOT NULL,
    "state" "SlotState" NOT NULL,
    "epoch" INTEGER NOT NULL DEFAULT 0,
    "loadEpoch" INTEGER NOT NULL DEFAULT 0,
    "operationId" UUID,
    "jobId" UUID,
    "buildDigest" TEXT,
    "reservedFor" UUID,
    "reservedBuild" TEXT,

    CONSTRAINT "slots_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "jobs" (
    "id" UUID NOT NULL,
    "version" INTEGER NOT NULL,
    "tenantId" UUID NOT NULL,
    "designId" UUID NOT NULL,
    "designName" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "priority" INTEGER NOT NULL,
    "session" BOOLEAN NOT NULL,
    "state" "JobState" NOT NULL,
    "held" BOOLEAN NOT NULL,
    "migration" JSONB,
    "slotId" TEXT,
    "buildDigest" TEXT,
    "snapshotId" UUID,
    "preemptions" INTEGER NOT NULL,
    "failedStarts" INTEGER NOT NULL,
    "cycles" BIGINT NOT NULL,
    "results" JSONB NOT NULL,
    "reason" TEXT NOT NULL,
    "waitReason" TEXT NOT NULL DEFAULT '',
    "eventCount" INTEGER NOT NULL,
    "submittedAt" TIMESTAMPTZ(3) NOT NULL,
    "startedAt" TIMESTAMPTZ(3),
    "finishedAt" TIMESTAMPTZ(3),

    CONSTRAINT "jobs_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "programs" (
    "jobId" UUID NOT NULL,
    "steps" JSONB NOT NULL,

    CONSTRAINT "programs_pkey" PRIMARY KEY ("jobId")
);

-- CreateTable
CREATE TABLE "events" (
    "jobId" UUID NOT NULL,
    "sequence" INTEGER NOT NULL,
    "kind" TEXT NOT NULL,
    "state" "JobState" NOT NULL,
    "slotId" TEXT,
    "message" TEXT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "events_pkey" PRIMARY KEY ("jobId","sequence")
);

-- CreateTable
CREATE TABLE "snapshots" (
    "id" UUID NOT NULL,
    "jobId" UUID NOT NULL,
    "digest" TEXT NOT NULL,
    "size" INTEGER NOT NULL,
    "buildDigest" TEXT NOT NULL,
    "slotId" TEXT NOT NULL,
    "cycles" BIGINT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "snapshots_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "operations" (
    "id" UUID NOT NULL,
    "kind" "OperationKind" NOT NULL,
    "state" "OperationState" NOT NULL,
    "slotId" TEXT NOT NULL,
    "epoch" INTEGER NOT NULL,
    "jobId" UUID,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "error" TEXT NOT NULL DEFAULT '',
    "phases" JSONB NOT NULL DEFAULT '[]',
    "createdAt" TIMESTAMPTZ(3) NOT NULL,
    "dueAt" TIMESTAMPTZ(3) NOT NULL,
    "finishedAt" TIMESTAMPTZ(3),

    CONSTRAINT "operations_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE UNIQUE INDEX "tenants_name_key" ON "tenants"("name");

-- CreateIndex
CREATE UNIQUE INDEX "tokens_hash_key" ON "tokens"("hash");

-- CreateIndex
CREATE UNIQUE INDEX "designs_tenantId_digest_key" ON "designs"("tenantId", "digest");

-- CreateIndex
CREATE INDEX "design_names_designId_idx" ON "design_names"("designId");

-- CreateIndex
CREATE UNIQUE INDEX "slots_jobId_key" ON "slots"("jobId");

-- CreateIndex
CREATE UNIQUE INDEX "slots_reservedFor_key" ON "slots"("reservedFor");

-- CreateIndex
CREATE INDEX "slots_boardName_idx" ON "slots"("boardName");

-- CreateIndex
CREATE INDEX "jobs_tenantId_id_idx" ON "jobs"("tenantId", "id");

-- CreateIndex
CREATE INDEX "jobs_state_id_idx" ON "jobs"("state", "id");

-- CreateIndex
CREATE INDEX "snapshots_jobId_id_idx" ON "snapshots"("jobId", "id");

-- CreateIndex
CREATE INDEX "operations_state_dueAt_idx" ON "operations"("state", "dueAt");

-- CreateIndex
CREATE INDEX "operations_jobId_idx" ON "operations"("jobId");

-- CreateIndex
CREATE UNIQUE INDEX "operations_slotId_epoch_key" ON "operations"("slotId", "epoch");

-- AddForeignKey
ALTER TABLE "tokens" ADD CONSTRAINT "tokens_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "designs" ADD CONSTRAINT "designs_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "design_names" ADD CONSTRAINT "design_names_designId_fkey" FOREIGN KEY ("designId") REFERENCES "designs"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "builds" ADD CONSTRAINT "builds_designId_fkey" FOREIGN KEY ("designId") REFERENCES "designs"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "boards" ADD CONSTRAINT "boards_shellDigest_fkey" FOREIGN KEY ("shellDigest") REFERENCES "shells"("digest") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "slots" ADD CONSTRAINT "slots_boardName_fkey" FOREIGN KEY ("boardName") REFERENCES "boards"("name") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "slots" ADD CONSTRAINT "slots_jobId_fkey" FOREIGN KEY ("jobId") REFERENCES "jobs"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "jobs" ADD CONSTRAINT "jobs_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "jobs" ADD CONSTRAINT "jobs_designId_fkey" FOREIGN KEY ("designId") REFERENCES "designs"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "programs" ADD CONSTRAINT "programs_jobId_fkey" FOREIGN KEY ("jobId") REFERENCES "jobs"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "events" ADD CONSTRAINT "events_jobId_fkey" FOREIGN KEY ("jobId") REFERENCES "jobs"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "snapshots" ADD CONSTRAINT "snapshots_jobId_fkey" FOREIGN KEY ("jobId") REFERENCES "jobs"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "operations" ADD CONSTRAINT "operations_jobId_fkey" FOREIGN KEY ("jobId") REFERENCES "jobs"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- What Prisma's language cannot say.

-- A slot has one column for its job, and a job is in one slot at most. The checks wait for the
-- commit, so that one statement can move a job.
ALTER TABLE "slots"
  ADD CONSTRAINT "slots_jobId_key" UNIQUE USING INDEX "slots_jobId_key" DEFERRABLE INITIALLY DEFERRED,
  ADD CONSTRAINT "slots_reservedFor_key" UNIQUE USING INDEX "slots_reservedFor_key" DEFERRABLE INITIALLY DEFERRED,
  ADD CONSTRAINT "slots_occupancy" CHECK (
    "state" = 'clearing' OR ("jobId" IS NOT NULL) = ("state" IN ('loading', 'running', 'saving'))),
  ADD CONSTRAINT "slots_operation" CHECK (
    ("operationId" IS NOT NULL) = ("state" IN ('loading', 'saving', 'clearing')));

ALTER TABLE "tokens" ADD CONSTRAINT "tokens_holder" CHECK (
  ("tenantId" IS NOT NULL) = ("role" = 'tenant') AND ("board" IS NOT NULL) = ("role" = 'agent'));

-- Lets one statement abandon all its writes when a row has changed since it was read.
CREATE FUNCTION require_unchanged(unchanged boolean) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  IF NOT unchanged THEN
    RAISE EXCEPTION 'a row has changed since it was read' USING ERRCODE = 'serialization_failure';
  END IF;
  RETURN true;
END $$;
