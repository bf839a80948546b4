-- CreateEnum
CREATE TYPE "OnPreempt" AS ENUM ('save', 'restart', 'never');

-- AlterEnum
ALTER TYPE "SlotState" ADD VALUE 'checkpointing';

-- AlterEnum
ALTER TYPE "OperationKind" ADD VALUE 'checkpoint';

-- DropIndex
DROP INDEX "operations_slotId_epoch_key";

-- AlterTable
ALTER TABLE "tenants" ADD COLUMN     "callsPerSecond" DOUBLE PRECISION NOT NULL DEFAULT 1000,
ADD COLUMN     "guaranteedSlots" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "maxNeverSlots" INTEGER NOT NULL DEFAULT 1,
ADD COLUMN     "maxQueuedJobs" INTEGER NOT NULL DEFAULT 10000,
ADD COLUMN     "maxSlots" INTEGER,
ADD COLUMN     "maxStorageBytes" DOUBLE PRECISION NOT NULL DEFAULT 10737418240,
ADD COLUMN     "maxUploadBytes" DOUBLE PRECISION NOT NULL DEFAULT 268435456,
ADD COLUMN     "weight" DOUBLE PRECISION NOT NULL DEFAULT 1;

-- AlterTable
ALTER TABLE "boards" ADD COLUMN     "pool" TEXT NOT NULL DEFAULT 'default';

-- AlterTable
ALTER TABLE "slots" ADD COLUMN     "cordoned" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "drainBy" TIMESTAMPTZ(3),
ADD COLUMN     "failures" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "lastError" TEXT NOT NULL DEFAULT '',
ADD COLUMN     "pool" TEXT NOT NULL DEFAULT 'default',
ADD COLUMN     "quarantinedUntil" TIMESTAMPTZ(3);

-- AlterTable
ALTER TABLE "jobs" ADD COLUMN     "activeAt" TIMESTAMPTZ(3),
ADD COLUMN     "asleep" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "chargedAt" TIMESTAMPTZ(3),
ADD COLUMN     "checkpointAt" TIMESTAMPTZ(3),
ADD COLUMN     "checkpointMs" DOUBLE PRECISION NOT NULL DEFAULT 0,
ADD COLUMN     "idempotencyKey" TEXT,
ADD COLUMN     "onPreempt" "OnPreempt" NOT NULL DEFAULT 'save',
ADD COLUMN     "requestDigest" TEXT,
ADD COLUMN     "rollbacks" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "runMs" DOUBLE PRECISION NOT NULL DEFAULT 0,
ADD COLUMN     "since" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
ADD COLUMN     "timeoutMs" DOUBLE PRECISION NOT NULL DEFAULT 0,
ADD COLUMN     "unschedulable" BOOLEAN NOT NULL DEFAULT false;

-- CreateTable
CREATE TABLE "leader" (
    "id" BOOLEAN NOT NULL DEFAULT true,
    "holder" TEXT NOT NULL,
    "term" INTEGER NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "leader_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "priority_classes" (
    "name" TEXT NOT NULL,
    "priority" INTEGER NOT NULL,

    CONSTRAINT "priority_classes_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "usage" (
    "tenantId" UUID NOT NULL,
    "hour" TIMESTAMPTZ(3) NOT NULL,
    "slotMs" DOUBLE PRECISION NOT NULL,

    CONSTRAINT "usage_pkey" PRIMARY KEY ("tenantId","hour")
);

-- CreateIndex
CREATE INDEX "usage_hour_idx" ON "usage"("hour");

-- CreateIndex
CREATE INDEX "jobs_tenantId_state_id_idx" ON "jobs"("tenantId", "state", "id");

-- CreateIndex
CREATE INDEX "jobs_designId_idx" ON "jobs"("designId");

-- CreateIndex
CREATE UNIQUE INDEX "jobs_tenantId_idempotencyKey_key" ON "jobs"("tenantId", "idempotencyKey");

-- CreateIndex
CREATE INDEX "snapshots_digest_idx" ON "snapshots"("digest");

-- AddForeignKey
ALTER TABLE "usage" ADD CONSTRAINT "usage_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- These name no new value of an enum, which the transaction that adds it may not use.
ALTER TABLE "slots"
  DROP CONSTRAINT "slots_occupancy",
  DROP CONSTRAINT "slots_operation",
  ADD CONSTRAINT "slots_occupancy" CHECK (
    "state" = 'clearing' OR ("jobId" IS NULL) = ("state" IN ('offline', 'free', 'removed'))),
  ADD CONSTRAINT "slots_operation" CHECK (
    ("operationId" IS NULL) = ("state" IN ('offline', 'free', 'running', 'removed')));

UPDATE "jobs" SET "onPreempt" = 'restart'
FROM "designs" WHERE "designs"."id" = "jobs"."designId" AND NOT "designs"."preemptible";

INSERT INTO "leader" VALUES (true, '', 0, 'epoch');
INSERT INTO "priority_classes" VALUES ('batch', 0), ('interactive', 50), ('urgent', 100);
