/* How rough each cell is. */
#include "circle.h"

INLINE uint16_t size_of(Ticks difference) { return difference < 0 ? -difference : difference; }
INLINE uint16_t least_of(uint16_t a, uint16_t b) { return a < b ? a : b; }

INLINE void add_band(const Heights *restrict own, Rules rules, uint16_t *restrict sums,
                     uint16_t *restrict counts)
{
    Circle circle;
    Ticks *tops = band_of(&circle);
    uint16_t tuft = level_of(rules.tuft);
    EACH_RAY(i) {
        Ticks top = level_of(own->top[i]);
        tops[i] = fabsf(own->top[i] - own->bottom[i]) < rules.tuft ? top : GAP;
    }
    wrap(tops, 1);
    EACH_RAY(i) {
        Ticks left = tops[i] - tops[i - 1], right = tops[i] - tops[i + 1];
        uint16_t bump =
            least_of(least_of(size_of(left), size_of(right)), size_of(left + right) / 2);
        int is_counted = (size_of(left) < tuft) & (size_of(right) < tuft) & (tops[i] != GAP);
        sums[i] += is_counted ? bump : 0;
        counts[i] += is_counted;
    }
}

INLINE void measure_ring(Spans spans, int ring, Rules rules, float *restrict roughness)
{
    _Alignas(64) uint16_t sums[RAYS] = {0}, counts[RAYS] = {0};
    for (int band = ring * DEPTH; band < (ring + 1) * DEPTH; band++)
        if (spans.is_used[band])
            add_band(&spans.heights[band], rules, sums, counts);
    for (int sector = 0; sector < SECTORS; sector++) {
        uint16_t sum = 0, count = 0;
        for (int i = sector * SLOTS; i < (sector + 1) * SLOTS; i++)
            sum += sums[i], count += counts[i];
        roughness[sector] = sum / ((count + rules.doubt) * TICKS);
    }
}

/* The roughness of every cell, with a smooth ring inside and outside. */
typedef float ByCell[RINGS + 2][SECTORS];

/* Raise `most` to the roughness that all cells of a row have, for the best row through each cell.
 * A row runs across the rays or along them, and is `more` cells longer than one. */
INLINE void along_rows(ByCell own, int ring, int more, bool across, float *restrict most)
{
    float twice[2 * SECTORS];
    memcpy(twice, own[ring + 1], sizeof *own), memcpy(twice + SECTORS, own[ring + 1], sizeof *own);
    for (int start = -more; start <= 0; start++) {
        float least[SECTORS];
        memcpy(least, twice, sizeof least);
        for (int step = start; step <= start + more; step++) {
            int row = ring + step < 0 || ring + step >= RINGS ? 0 : ring + step + 1;
            const float *other = across ? twice + (step + SECTORS) % SECTORS : own[row];
            for (int i = 0; i < SECTORS; i++)
                least[i] = smaller(least[i], other[i]);
        }
        for (int i = 0; i < SECTORS; i++)
            most[i] = larger(most[i], least[i]);
    }
}

INLINE int cells_in(float metres, float cell)
{
    return (int)smaller(metres / cell, SECTORS / 4) + 1;
}

KERNEL void measure_roughness(Spans spans, Grid grid, Rules rules)
{
    ByCell own = {0};
    for (int ring = 0; ring < RINGS; ring++)
        measure_ring(spans, ring, rules, own[ring + 1]);
    for (int ring = 0; ring < RINGS; ring++) {
        const float *edges = grid.edges + ring * DEPTH;
        float width = edges[DEPTH / 2] * (SLOTS / RAYS_PER_RADIAN), depth = edges[DEPTH] - edges[0];
        float field[SECTORS] = {0}, across[SECTORS] = {0}, along[SECTORS] = {0};
        along_rows(own, ring, cells_in(rules.field, width), true, field);
        along_rows(own, ring, cells_in(rules.field, depth), false, field);
        along_rows(own, ring, 1, true, across);
        along_rows(own, ring, 1, false, along);
        for (int i = 0; i < SECTORS; i++) {
            float around = smaller(field[i], smaller(across[i], along[i]));
            spans.roughness[ring * SECTORS + i] =
                smaller(own[ring + 1][i], around * rules.patchiness);
        }
    }
}
