/*
 * Grow a libspatialindex R-tree by insertion, and count the nodes that queries read.
 *
 * usage: spatialindex rstar|quadratic LEAF_CAPACITY INNER_CAPACITY
 *
 * Each line of input is a word and a box: "row" inserts it, "window" searches for it, and
 * "nearest" finds the ten rows nearest to its low corner.  A query prints "read NODES LEAVES
 * ROWS".  At the end each leaf prints "leaf ENTRIES" and its box.
 */
#include <spatialindex/SpatialIndex.h>

#include <iostream>
#include <memory>
#include <string>
#include <vector>

namespace si = SpatialIndex;

namespace
{

/* The papers' m: a split leaves each node at least this full. */
constexpr double minimum_fill = 0.4;
constexpr uint32_t dimensions = 2;
constexpr uint32_t neighbours = 10;

struct Counter : si::IVisitor
{
	size_t nodes = 0;
	size_t leaves = 0;
	size_t rows = 0;

	void visitNode(const si::INode &node) override
	{
		nodes++;
		leaves += node.isLeaf() ? 1 : 0;
	}

	void visitData(const si::IData &) override
	{
		rows++;
	}

	void visitData(std::vector<const si::IData *> &found) override
	{
		rows += found.size();
	}
};

struct LeafPrinter : si::IQueryStrategy
{
	std::vector<si::id_type> pending;

	void getNextEntry(const si::IEntry &entry, si::id_type &next, bool &more) override
	{
		const auto &node = dynamic_cast<const si::INode &>(entry);

		if (node.isLeaf())
			print(node);
		else
			for (uint32_t child = 0; child < node.getChildrenCount(); child++)
				pending.push_back(node.getChildIdentifier(child));

		more = !pending.empty();
		if (more)
		{
			next = pending.back();
			pending.pop_back();
		}
	}

	static void print(const si::INode &leaf)
	{
		si::IShape *shape = nullptr;
		si::Region box;

		leaf.getShape(&shape);
		std::unique_ptr<si::IShape>(shape)->getMBR(box);
		std::cout << "leaf " << leaf.getChildrenCount() << ' ' << box.getLow(0) << ' '
				  << box.getLow(1) << ' ' << box.getHigh(0) << ' ' << box.getHigh(1) << '\n';
	}
};

void
obey_input(si::ISpatialIndex &tree)
{
	std::string word;
	double low[dimensions];
	double high[dimensions];
	si::id_type rows = 0;

	while (std::cin >> word >> low[0] >> low[1] >> high[0] >> high[1])
	{
		const si::Region box(low, high, dimensions);
		Counter counter;

		if (word == "row")
		{
			tree.insertData(0, nullptr, box, rows++);
			continue;
		}
		if (word == "nearest")
			tree.nearestNeighborQuery(neighbours, si::Point(low, dimensions), counter);
		else
			tree.intersectsWithQuery(box, counter);
		std::cout << "read " << counter.nodes << ' ' << counter.leaves << ' ' << counter.rows
				  << '\n';
	}
}

} // namespace

int
main(int argc, char **argv)
{
	if (argc != 4)
	{
		std::cerr << "usage: spatialindex rstar|quadratic LEAF_CAPACITY INNER_CAPACITY\n";
		return 2;
	}

	const auto variant =
		std::string(argv[1]) == "rstar" ? si::RTree::RV_RSTAR : si::RTree::RV_QUADRATIC;
	const std::unique_ptr<si::IStorageManager> storage(
		si::StorageManager::createNewMemoryStorageManager());
	si::id_type identifier = 0;
	const std::unique_ptr<si::ISpatialIndex> tree(
		si::RTree::createNewRTree(*storage, minimum_fill, std::stoul(argv[3]), std::stoul(argv[2]),
								  dimensions, variant, identifier));
	LeafPrinter printer;

	std::ios::sync_with_stdio(false);
	std::cout.precision(17);
	obey_input(*tree);
	tree->queryStrategy(printer);
	return 0;
}
