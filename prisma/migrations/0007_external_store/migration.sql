CREATE TABLE "external_store" (
    "id" BOOLEAN NOT NULL DEFAULT true,
    "marker" TEXT NOT NULL,

    CONSTRAINT "external_store_pkey" PRIMARY KEY ("id")
);
