/** One index on a curve of size against time. */
export interface CurvePoint {
  bytes: number;
  ns: number;
}

/** Times that differ by less than this share count as the same. */
const SAME_TIME = 0.02;

/**
 * The point past which memory buys little time: the one farthest below the line from the smallest
 * index to the fastest. Where none lies below it, the fastest, unless the smallest is as good.
 */
export function kneeOf<P extends CurvePoint>(points: P[]): P {
  const bySize = [...points].sort((a, b) => a.bytes - b.bytes || a.ns - b.ns);
  const leastNs = Math.min(...points.map(({ ns }) => ns));
  const [smallest] = bySize;
  const fastest = bySize.find(({ ns }) => ns <= leastNs * (1 + SAME_TIME))!;
  if (fastest === smallest) return smallest;
  const slope = (fastest.ns - smallest.ns) / (fastest.bytes - smallest.bytes);
  const depth = ({ bytes, ns }: P) => fastest.ns + slope * (bytes - fastest.bytes) - ns;
  const between = bySize.slice(1, bySize.indexOf(fastest));
  return between.reduce((best, point) => depth(point) > depth(best) ? point : best, fastest);
}
