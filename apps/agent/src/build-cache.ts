import { type Build, decodeBuild } from '#design';
import { checkDigest } from './digest.js';

const CACHED_BUILDS = 4;

/** The few most recently used builds, decoded. Orders that need the same one share a fetch. */
export class BuildCache {
  /** Least recently used first. */
  private readonly builds = new Map<string, Promise<Build>>();

  constructor(private readonly fetch: (digest: string) => Promise<Uint8Array>) {}

  get(digest: string): Promise<Build> {
    const build = this.builds.get(digest) ?? this.download(digest);
    this.builds.delete(digest);
    this.builds.set(digest, build);
    const [oldest] = this.builds.keys();
    if (this.builds.size > CACHED_BUILDS) this.builds.delete(oldest);
    return build;
  }

  private async download(digest: string): Promise<Build> {
    try {
      const bytes = await this.fetch(digest);
      checkDigest('build', bytes, digest);
      return decodeBuild(bytes);
    } catch (error) {
      this.builds.delete(digest);
      throw error;
    }
  }
}
