/* Breadth-first search and Dijkstra's shortest paths over linked edges, with a binary heap. */
#include "common.h"
#include <limits.h>

enum { NODES = 2000, EDGES = 5 * NODES, UNREACHED = INT_MAX };

struct node {
    struct edge *edges;
    int cost, hops;
};

struct edge {
    struct edge *next;
    struct node *target;
    int length;
};

struct visit {
    int cost;
    struct node *node;
};

/* Each edge is followed once, and adds at most one visit. */
struct heap {
    int count;
    struct visit visits[EDGES + 1];
};

static void push(struct heap *heap, struct visit visit) {
    int hole = heap->count++;
    for (; hole > 0 && heap->visits[(hole - 1) / 2].cost > visit.cost; hole = (hole - 1) / 2)
        heap->visits[hole] = heap->visits[(hole - 1) / 2];
    heap->visits[hole] = visit;
}

static struct visit pop(struct heap *heap) {
    struct visit cheapest = heap->visits[0], last = heap->visits[--heap->count];
    int hole = 0;
    for (int child = 1; child < heap->count; child = 2 * hole + 1) {
        if (child + 1 < heap->count && heap->visits[child + 1].cost < heap->visits[child].cost)
            child++;
        if (last.cost <= heap->visits[child].cost)
            break;
        heap->visits[hole] = heap->visits[child];
        hole = child;
    }
    heap->visits[hole] = last;
    return cheapest;
}

static void find_costs(struct node *origin) {
    static struct heap heap;
    origin->cost = 0;
    push(&heap, (struct visit){0, origin});
    while (heap.count > 0) {
        struct visit visit = pop(&heap);
        if (visit.cost > visit.node->cost)
            continue;
        for (const struct edge *edge = visit.node->edges; edge; edge = edge->next) {
            int cost = visit.cost + edge->length;
            if (cost < edge->target->cost) {
                edge->target->cost = cost;
                push(&heap, (struct visit){cost, edge->target});
            }
        }
    }
}

static void find_hops(struct node *origin) {
    struct node *queue[NODES], **end = queue;
    origin->hops = 0;
    *end++ = origin;
    for (struct node **next = queue; next < end; next++) {
        for (const struct edge *edge = (*next)->edges; edge; edge = edge->next) {
            if (edge->target->hops == UNREACHED) {
                edge->target->hops = (*next)->hops + 1;
                *end++ = edge->target;
            }
        }
    }
}

static void connect_at_random(struct node *nodes, struct edge *edges) {
    for (int i = 0; i < NODES; i++)
        nodes[i] = (struct node){NULL, UNREACHED, UNREACHED};
    for (struct edge *edge = edges; edge < edges + EDGES; edge++) {
        struct node *from = &nodes[random_below(NODES)];
        edge->target = &nodes[random_below(NODES)];
        edge->length = 1 + (int)random_below(100);
        edge->next = from->edges;
        from->edges = edge;
    }
}

int main(int argc, char **argv) {
    static struct node nodes[NODES];
    static struct edge edges[EDGES];
    int graphs = start(argc, argv);
    int64_t cost = 0, hops = 0;
    for (int graph = 0; graph < graphs; graph++) {
        connect_at_random(nodes, edges);
        find_costs(nodes);
        find_hops(nodes);
        for (int i = 0; i < NODES; i++) {
            if (nodes[i].hops != UNREACHED) {
                cost += nodes[i].cost;
                hops += nodes[i].hops;
            }
        }
    }
    printf("total cost %" PRId64 ", total hops %" PRId64 "\n", cost, hops);
    return 0;
}
