CREATE TABLE "master_key" (
    "id" BOOLEAN NOT NULL DEFAULT true,
    "fingerprint" TEXT NOT NULL,

    CONSTRAINT "master_key_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "tenant_keys" (
    "tenantId" UUID NOT NULL,
    "masterKey" TEXT NOT NULL,
    "wrapped" BYTEA NOT NULL,

    CONSTRAINT "tenant_keys_pkey" PRIMARY KEY ("tenantId")
);

CREATE TABLE "blob_entries" (
    "tenantId" UUID NOT NULL,
    "digest" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "size" INTEGER NOT NULL,
    "storedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "plaintext" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "blob_entries_pkey" PRIMARY KEY ("tenantId","digest")
);

CREATE TABLE "discarded_blobs" (
    "key" TEXT NOT NULL,

    CONSTRAINT "discarded_blobs_pkey" PRIMARY KEY ("key")
);

-- The control plane encrypts these before it serves.
INSERT INTO "blob_entries" ("tenantId", "digest", "key", "size", "storedAt", "plaintext")
SELECT split_part("key", '/', 1)::uuid, split_part("key", '/', 2), "key", length("bytes"), "createdAt", true
FROM "blobs";

ALTER TABLE "blobs" DROP COLUMN "createdAt";

-- Ciphertext does not compress, so Postgres need not try.
ALTER TABLE "blobs" ALTER COLUMN "bytes" SET STORAGE EXTERNAL;

ALTER TABLE "designs" ADD COLUMN "namedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP;

CREATE INDEX "builds_digest_idx" ON "builds"("digest");

CREATE INDEX "jobs_finishedAt_idx" ON "jobs"("finishedAt");
