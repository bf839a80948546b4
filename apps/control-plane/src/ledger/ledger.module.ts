import { Global, Module } from '@nestjs/common';
import { ChangeFeed } from './change-feed.js';
import { Ledger } from './ledger.js';

@Global()
@Module({ providers: [Ledger, ChangeFeed], exports: [Ledger, ChangeFeed] })
export class LedgerModule {}
