/*
 * split_kmeans.c
 *	  The cR-tree's split (Brakatsoulas, Pfoser and Theodoridis, 2002).
 *
 * The entries' centres are clustered by k-means for k = 2, 3 and so on, for as long as the average
 * silhouette width improves.
 */
#include "postgres.h"

#include "policy/split.h"

#define MAX_ROUNDS 12

/* The silhouette of one entry takes a pass over all, so only this many are averaged. */
#define SILHOUETTE_SAMPLE 32

/* More than two groups are taken only if each has this percentage of the entries. */
#define MIN_CLUSTER_FILL 15

typedef struct Position
{
	double at[RF_DIMS];
} Position;

typedef struct Clustering
{
	int k;
	Position means[RF_MAX_GROUPS];
	int sizes[RF_MAX_GROUPS];
	uint8 *groups;
} Clustering;

static inline double
squared_distance(const Position *a, const Position *b)
{
	double sum = 0.0;

	for (int axis = 0; axis < RF_DIMS; axis++)
		sum += (a->at[axis] - b->at[axis]) * (a->at[axis] - b->at[axis]);
	return sum;
}

/* Returns whether any entry has changed its group. */
static bool
assign_to_means(Clustering *clustering, const Position *centres, int count)
{
	bool changed = false;

	for (int i = 0; i < count; i++)
	{
		double least = INFINITY;
		int nearest = 0;

		for (int group = 0; group < clustering->k; group++)
		{
			double distance = squared_distance(&centres[i], &clustering->means[group]);

			nearest = distance < least ? group : nearest;
			least = Min(distance, least);
		}
		changed |= clustering->groups[i] != nearest;
		clustering->groups[i] = (uint8) nearest;
	}
	return changed;
}

static void
update_means(Clustering *clustering, const Position *centres, int count)
{
	Position sums[RF_MAX_GROUPS] = {0};

	memset(clustering->sizes, 0, sizeof(clustering->sizes));
	for (int i = 0; i < count; i++)
	{
		clustering->sizes[clustering->groups[i]]++;
		for (int axis = 0; axis < RF_DIMS; axis++)
			sums[clustering->groups[i]].at[axis] += centres[i].at[axis];
	}
	for (int group = 0; group < clustering->k; group++)
		for (int axis = 0; axis < RF_DIMS && clustering->sizes[group] > 0; axis++)
			clustering->means[group].at[axis] = sums[group].at[axis] / clustering->sizes[group];
}

/* Seeds one more group with the entry furthest from its mean, and lets all groups settle. */
static void
add_cluster(Clustering *clustering, const Position *centres, int count)
{
	double greatest = -1.0;

	for (int i = 0; i < count; i++)
	{
		double distance = squared_distance(&centres[i], &clustering->means[clustering->groups[i]]);

		if (distance > greatest)
		{
			greatest = distance;
			clustering->means[clustering->k] = centres[i];
		}
	}
	clustering->k++;
	for (int round = 0; round < MAX_ROUNDS && assign_to_means(clustering, centres, count); round++)
		update_means(clustering, centres, count);
}

/* From -1 to 1: how much nearer an entry is to its own group than to the next best. */
static double
silhouette(const Clustering *clustering, const Position *centres, int count, int entry)
{
	int own = clustering->groups[entry];
	double sums[RF_MAX_GROUPS] = {0};
	double within;
	double between = INFINITY;

	if (clustering->sizes[own] == 1 || clustering->sizes[own] == count)
		return 0.0;
	for (int i = 0; i < count; i++)
		sums[clustering->groups[i]] += sqrt(squared_distance(&centres[entry], &centres[i]));
	within = sums[own] / (clustering->sizes[own] - 1);
	for (int group = 0; group < clustering->k; group++)
		if (group != own && clustering->sizes[group] > 0)
			between = Min(between, sums[group] / clustering->sizes[group]);
	return between == within ? 0.0 : (between - within) / Max(between, within);
}

static double
average_silhouette(const Clustering *clustering, const Position *centres, int count)
{
	int nsampled = Min(count, SILHOUETTE_SAMPLE);
	double sum = 0.0;

	for (int i = 0; i < nsampled; i++)
		sum += silhouette(clustering, centres, count, i * count / nsampled);
	return sum / nsampled;
}

static int
smallest_group(const Clustering *clustering)
{
	int smallest = 0;

	for (int group = 1; group < clustering->k; group++)
		if (clustering->sizes[group] < clustering->sizes[smallest])
			smallest = group;
	return smallest;
}

/* Copies two clusters to groups, and tops up one that is too small to be a node. */
static void
take_two_groups(const Clustering *clustering, const RfRect *rects, int count, uint8 *groups)
{
	int small = smallest_group(clustering);
	int lacking = rf_min_group(count, RF_LOPSIDED_FILL) - clustering->sizes[small];

	memcpy(groups, clustering->groups, count);
	if (clustering->sizes[small] == 0)
	{
		/* All the centres coincide. */
		for (int i = 0; i < count; i++)
			groups[i] = i >= count / 2;
	}
	else if (lacking > 0)
		rf_move_nearest(rects, count, groups, 1 - small, small, lacking);
}

static int
kmeans_split(const RfSplitInput *input, uint8 *groups)
{
	int count = input->count;
	int min_cluster = Max(rf_min_group(count, MIN_CLUSTER_FILL), 2);
	const RfRect *rects = input->rects;
	Position *centres = palloc(count * sizeof(Position));
	Clustering clustering = {.k = 1, .groups = palloc0(count)};
	int ngroups = 2;
	double widest;

	for (int i = 0; i < count; i++)
		for (int axis = 0; axis < RF_DIMS; axis++)
			centres[i].at[axis] = rf_rect_centre(&rects[i], axis);
	update_means(&clustering, centres, count);
	add_cluster(&clustering, centres, count);
	take_two_groups(&clustering, rects, count, groups);
	widest = average_silhouette(&clustering, centres, count);

	while (ngroups < input->max_groups)
	{
		double width;

		add_cluster(&clustering, centres, count);
		if (clustering.sizes[smallest_group(&clustering)] < min_cluster)
			break;
		width = average_silhouette(&clustering, centres, count);
		if (width <= widest)
			break;
		widest = width;
		ngroups = clustering.k;
		memcpy(groups, clustering.groups, count);
	}
	return ngroups;
}

int
rf_split_kmeans(const RfSplitInput *input, uint8 *groups)
{
	return rf_split_measurably(input, groups, kmeans_split);
}
