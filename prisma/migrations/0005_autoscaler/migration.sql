-- CreateEnum
CREATE TYPE "ManagedState" AS ENUM ('adding', 'starting', 'ready', 'draining', 'removing', 'stopped');

-- CreateTable
CREATE TABLE "pools" (
    "name" TEXT NOT NULL,
    "provider" TEXT NOT NULL DEFAULT '',
    "minBoards" INTEGER NOT NULL DEFAULT 0,
    "maxBoards" INTEGER NOT NULL DEFAULT 0,
    "headroomSlots" INTEGER NOT NULL DEFAULT 0,
    "headroomPriority" INTEGER NOT NULL DEFAULT 100,
    "scaleUpAfterSeconds" DOUBLE PRECISION NOT NULL DEFAULT 10,
    "scaleDownAfterSeconds" DOUBLE PRECISION NOT NULL DEFAULT 300,
    "cooldownSeconds" DOUBLE PRECISION NOT NULL DEFAULT 30,
    "boardTimeoutSeconds" DOUBLE PRECISION NOT NULL DEFAULT 600,
    "dryRun" BOOLEAN NOT NULL DEFAULT false,
    "shellDigest" TEXT,
    "readback" BOOLEAN NOT NULL DEFAULT true,
    "scaledAt" TIMESTAMPTZ(3),
    "failures" INTEGER NOT NULL DEFAULT 0,
    "failedAt" TIMESTAMPTZ(3),
    "standing" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "observedAt" TIMESTAMPTZ(3),
    "backlog" INTEGER NOT NULL DEFAULT 0,
    "waitingSince" TIMESTAMPTZ(3),
    "slots" INTEGER NOT NULL DEFAULT 0,
    "freeSlots" INTEGER NOT NULL DEFAULT 0,
    "onlineBoards" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "pools_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "managed_boards" (
    "name" TEXT NOT NULL,
    "poolName" TEXT NOT NULL,
    "provider" TEXT NOT NULL,
    "state" "ManagedState" NOT NULL,
    "since" TIMESTAMPTZ(3) NOT NULL,
    "offlineSince" TIMESTAMPTZ(3),
    "unneededSince" TIMESTAMPTZ(3),
    "tokenIds" UUID[] DEFAULT ARRAY[]::UUID[],
    "lastError" TEXT NOT NULL DEFAULT '',

    CONSTRAINT "managed_boards_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "slot_holds" (
    "id" TEXT NOT NULL,
    "pool" TEXT,
    "slots" INTEGER NOT NULL,
    "priority" INTEGER NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "slot_holds_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "scaling_decisions" (
    "id" BIGSERIAL NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "pool" TEXT NOT NULL,
    "action" TEXT NOT NULL,
    "board" TEXT NOT NULL DEFAULT '',
    "reason" TEXT NOT NULL,
    "dryRun" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "scaling_decisions_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "scaling_decisions_pool_id_idx" ON "scaling_decisions"("pool", "id");

-- CreateIndex
CREATE INDEX "scaling_decisions_at_idx" ON "scaling_decisions"("at");

-- AddForeignKey
ALTER TABLE "managed_boards" ADD CONSTRAINT "managed_boards_poolName_fkey" FOREIGN KEY ("poolName") REFERENCES "pools"("name") ON DELETE RESTRICT ON UPDATE CASCADE;
