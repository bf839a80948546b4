import { TokenBucket } from 'limiter';
import { LRUCache } from 'lru-cache';

const MAX_BUCKETS = 10_000;

/** A token bucket for each key, in this process. Each starts full. */
export class RateLimits {
  private readonly buckets = new LRUCache<string, TokenBucket>({ max: MAX_BUCKETS });

  /** Takes one from the key's bucket and returns 0, or returns the milliseconds until it could. */
  take(key: string, perSecond: number, burst: number): number {
    let bucket = this.buckets.get(key);
    if (bucket?.tokensPerInterval !== perSecond) {
      bucket = new TokenBucket({ bucketSize: burst, tokensPerInterval: perSecond, interval: 1000 });
      bucket.content = burst;
      this.buckets.set(key, bucket);
    }
    return bucket.tryRemoveTokens(1) ? 0 : Math.max(1, bucket.getWaitTime(1));
  }
}
