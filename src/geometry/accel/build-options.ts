// The public types of the build parameters. Each structure's options.ts has the schema that validates them, and
// tracer/schema-checks.ts holds the two equal. scene/types/scene.ts explains why the types are written this way.

/** The kinds of acceleration structure. `none` is brute force: every ray tests every primitive. */
export type AcceleratorName = 'grid' | 'octree' | 'kdtree' | 'bvh' | 'bvh4' | 'none';

/** The build parameters of each acceleration structure. Some defaults differ in a large scene, of over 50,000 primitives. */
export type BuildOptions = {
  /** The parameters of the uniform or two-level grid. */
  grid: GridBuildOptions;
  /** The parameters of the octree. */
  octree: OctreeBuildOptions;
  /** The parameters of the kd-tree. */
  kdtree: KdTreeBuildOptions;
  /** The parameters of the bounding volume hierarchy. */
  bvh: BvhBuildOptions;
  /** The parameters of the four-wide bounding volume hierarchy. */
  bvh4: Bvh4BuildOptions;
  /** Brute force has no parameters. */
  none: Record<string, never>;
};

/** The build parameters of `grid`. */
export type GridBuildOptions = {
  /** 1 is the plain uniform grid. With 2, crowded cells get sub-grids and rays skip empty space. The default is `2`. */
  levels?: number | undefined;
  /** The number of cells per primitive. By default it is 4 with one level, and 0.5 with two. */
  density?: number | undefined;
  /** The number of cells along every axis or along each, up to 1,024. It overrides `density`. */
  resolution?: number | [number, number, number] | undefined;
  /** A cell with more primitives than this gets a sub-grid. The default is `12`. */
  leafSize?: number | undefined;
  /** The number of cells per primitive in a sub-grid. The default is `2`. */
  subDensity?: number | undefined;
  /**
   * The maximum size of each built structure in bytes. A build that would exceed it stays coarser. By default it is
   * 1 MiB plus 256 bytes per primitive.
   */
  memoryBudget?: number | undefined;
};

/** The build parameters of `octree`. */
export type OctreeBuildOptions = {
  /** A cell with this many primitives or fewer is not divided. By default it is 4, or 12 in a large scene. */
  leafSize?: number | undefined;
  /** The maximum depth, at most 22. The default is `22`. */
  maxDepth?: number | undefined;
  /**
   * The cost of an intersection test relative to a traversal step. A cell is divided only if that lowers the expected
   * cost. The default is `1`.
   */
  intersectionCost?: number | undefined;
  /**
   * The maximum size of each built structure in bytes. A build that would exceed it stays coarser. By default it is
   * 1 MiB plus 256 bytes per primitive.
   */
  memoryBudget?: number | undefined;
};

/** The build parameters of `kdtree`. */
export type KdTreeBuildOptions = {
  /** How to choose a split: by the surface area heuristic (SAH) or, for comparison, at a median. The default is `"sah"`. */
  split?: 'sah' | 'spatial-median' | 'object-median' | undefined;
  /** The cost of an intersection test relative to a traversal step. The default is `1.5`. */
  intersectionCost?: number | undefined;
  /** The discount on the cost of a split that leaves one side empty, from 0 to 0.9. The default is `0.2`. */
  emptyBonus?: number | undefined;
  /** A cell with this many primitives or fewer is not split. By default it is 1, or 5 in a large scene, or 8 with a median split. */
  leafSize?: number | undefined;
  /** The maximum depth, at most 64. By default it is 16 + 1.3 log₂ N for N primitives. */
  maxDepth?: number | undefined;
  /** Whether to clip the primitives themselves to each cell, rather than their bounding boxes. The default is `true`. */
  clip?: boolean | undefined;
  /**
   * The maximum size of each built structure in bytes. A build that would exceed it stays coarser. By default it is
   * 1 MiB plus 256 bytes per primitive.
   */
  memoryBudget?: number | undefined;
};

/** The build parameters of `bvh`. */
export type BvhBuildOptions = {
  /** The maximum number of primitives in a leaf, up to 15. The default is `4`. */
  leafSize?: number | undefined;
  /** The cost of an intersection test relative to a traversal step. The default is `0.7`. */
  intersectionCost?: number | undefined;
  /**
   * The maximum number of bins for the surface area heuristic, from 2 to 256. They lie along the axis on which the
   * primitives' centres spread most. The default is `16`.
   */
  bins?: number | undefined;
  /**
   * How many extra fragments per primitive, on average, the builder may make by cutting up long primitives. It is at
   * most 3. By default it is 1, or 0 in a large scene.
   */
  spatialSplits?: number | undefined;
};

/** The build parameters of `bvh4`. */
export type Bvh4BuildOptions = {
  /** The maximum number of primitives in a leaf, up to 4. The default is `4`. */
  leafSize?: number | undefined;
  /**
   * How many extra fragments per primitive, on average, the builder may make by cutting up long primitives. It is at
   * most 3. The default is `0`.
   */
  spatialSplits?: number | undefined;
};
