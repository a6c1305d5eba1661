/* A plain Monte Carlo code for the suite's `table` problems, into which bugs can be planted.
 *
 *     cc -O2 -o walk mutation_walk.c -lm                            the right code
 *     cc -O2 -DPLANTED='"no_specular"' -o walk mutation_walk.c -lm  with one bug of mutation_bugs.csv
 *     ./walk PROBLEM.json ...                                       one problem, with one seed or several
 *
 * It has weights, roulette, and steps that carry over a face. It shares nothing with `montecarlo`.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef PLANTED
#define PLANTED ""
#endif
#define BUG(name) (strcmp(PLANTED, #name) == 0) /* the compiler drops the other branch */
#define STYLE BUG                               /* another way to be right */

#define MOST 128           /* layers, or edges along an axis */
#define LIGHT 299.792458   /* mm/ns */

typedef struct { double mua, mus, g, n, top, bottom; } Layer;
typedef struct { double x, y, z, ux, uy, uz, weight, time; int layer; } Photon;
typedef struct { int bins; double edge[MOST]; } Axis;

static Layer layer[MOST]; /* 0 is above the stack, and layers + 1 below it */
static int layers, is_infinite;
static char quantity[64], source[64], output[256], header[256];
static double beam_size, beam[3] = {0, 0, 1};
static long photons;
static Axis rho, depth, angle, gate, fx;
static double tally[MOST][MOST];
static uint64_t state;
static double last_chance; /* the number that gave the step */

/* Random numbers */

static double uniform(void)
{
    if (BUG(short_period)) {
        state = (state * 25173 + 13849) % 65536;
        return (state + 0.5) / 65536;
    }
    if (BUG(seeded_by_photon)) return (state = state * 16807 % 2147483647) / 2147483647.0;
    if (BUG(randu)) return (state = (state | 1) * 65539 % 2147483648u) / 2147483648.0;
    if (BUG(table_of_numbers)) state = (state + 1) % 10007;
    uint64_t bits = BUG(table_of_numbers) ? (state + 1) * 0x9e3779b97f4a7c15u : (state += 0x9e3779b97f4a7c15u); /* SplitMix64 */
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebu;
    bits ^= bits >> 31;
    if (BUG(percent_steps)) return (bits % 100 + 1) / 100.0;
    if (BUG(one_byte)) return (bits % 256 + 1) / 256.0;
    if (BUG(wrong_rand_max)) bits >>= 1;
    return ((bits >> 12) + 0.5) / 4503599627370496.0;
}

/* The tally */

static int bin_of(const Axis *axis, double value)
{
    double place = (value - axis->edge[0]) / (axis->edge[1] - axis->edge[0]);
    if (BUG(rounded_bin)) place += 0.5;
    if (BUG(bins_from_one)) place += 1;
    if (BUG(overflow_bin) && place >= axis->bins) return axis->bins - 1;
    if (BUG(truncated_bin) && axis->edge[0] < 0) place = (int)(value / (axis->edge[1] - axis->edge[0])) + axis->bins / 2;
    return place >= 0 && place < axis->bins ? (int)place : -1;
}

static void score(const Photon *p, double amount)
{
    int first = 0, second = 0;
    for (int k = 0; k < fx.bins; k++)
        tally[k][0] += amount * cos((BUG(no_two_pi) ? 1 : 2 * M_PI) * fx.edge[k] * (BUG(fx_by_radius) ? hypot(p->x, p->y) : p->x));
    if (fx.bins) return;
    if (rho.bins) first = bin_of(&rho, sqrt(p->x * p->x + (BUG(radius_from_x) ? 0 : p->y * p->y)));
    if (rho.bins && BUG(radius_squared)) first = bin_of(&rho, p->x * p->x + p->y * p->y);
    if (angle.bins) first = bin_of(&angle, acos(fmin(fabs(p->uz), 1)) * 180 / M_PI);
    if (angle.bins && BUG(bins_of_cosine)) first = bin_of(&angle, 90 * (1 - fmin(fabs(p->uz), 1)));
    if (angle.bins && BUG(angle_from_face)) first = bin_of(&angle, asin(fmin(fabs(p->uz), 1)) * 180 / M_PI);
    if (gate.bins) first = bin_of(&gate, p->time);
    if (angle.bins && BUG(angle_in_radians)) first = bin_of(&angle, acos(fmin(fabs(p->uz), 1)));
    if (rho.bins && BUG(radius_with_depth)) first = bin_of(&rho, sqrt(p->x * p->x + p->y * p->y + p->z * p->z));
    if (depth.bins) second = bin_of(&depth, p->z - (BUG(depth_within_layer) && !is_infinite ? layer[p->layer].top : 0));
    if (first >= 0 && second >= 0) tally[first][second] += amount;
}

static double bin_size(const Axis *axis, int bin)
{
    double low = axis->edge[bin], high = axis->edge[bin + 1], degree = M_PI / 180;
    if (axis == &rho && BUG(area_without_pi)) return high * high - low * low;
    if (axis == &gate && BUG(per_nanosecond)) return high - low;
    if (axis == &depth && BUG(no_bin_depth)) return 1;
    if (axis == &angle && BUG(no_sine)) return 2 * M_PI * (high - low) * degree;
    if (axis == &rho && BUG(disc_area)) return M_PI * high * high;
    if (axis == &rho && BUG(ring_without_radius)) return 2 * M_PI * (high - low);
    if (axis == &rho) return BUG(outer_radius) ? 2 * M_PI * high * (high - low) : M_PI * (high * high - low * low);
    if (axis == &angle)
        return 2 * M_PI * (cos(low * degree) - cos(high * degree)) * (BUG(extra_cosine) ? cos((low + high) / 2 * degree) : 1);
    return axis == &fx ? 1 : (high - low) * (axis == &gate ? 1e-9 : 1);
}

static void write_table(void)
{
    const Axis *across = rho.bins ? &rho : angle.bins ? &angle : gate.bins ? &gate : fx.bins ? &fx : NULL;
    FILE *file = fopen(output, "w");
    fprintf(file, "%s\n", header);
    for (int i = 0; i < (across ? across->bins : 1); i++)
        for (int j = 0; j < (depth.bins ? depth.bins : 1); j++) {
            double size = (across ? bin_size(across, i) : 1) * (depth.bins ? bin_size(&depth, j) : 1);
            if (across) fprintf(file, "%.10g,", across->edge[i]);
            if (across && across != &fx) fprintf(file, "%.10g,", across->edge[i + 1]);
            if (depth.bins) fprintf(file, "%.10g,%.10g,", depth.edge[j], depth.edge[j + 1]);
            fprintf(file, "%.8e\n", tally[i][j] / size / photons);
        }
    fclose(file);
}

/* Faces */

/* The chance of reflection, and the cosine of the refracted ray. */
static double fresnel(double from, double to, double cosine, double *refracted)
{
    double sine2 = from * from / (to * to) * (1 - cosine * cosine);
    *refracted = from == to ? cosine : sine2 < 1 ? sqrt(1 - sine2) : 0;
    if (from == to) return 0;
    if (sine2 >= 1) return 1;
    double s = (from * cosine - to * *refracted) / (from * cosine + to * *refracted);
    double p = (to * cosine - from * *refracted) / (to * cosine + from * *refracted);
    if (BUG(one_polarization)) return s * s;
    if (BUG(normal_fresnel)) return pow((from - to) / (from + to), 2);
    if (BUG(p_polarization)) return p * p;
    if (BUG(schlick)) return s = pow((from - to) / (from + to), 2), s + (1 - s) * pow(1 - cosine, 5);
    if (BUG(amplitudes)) return (fabs(s) + fabs(p)) / 2;
    return (s * s + p * p) / 2;
}

/* Reflects the photon, or takes it across. Returns whether it is still inside. */
static int meet_face(Photon *p)
{
    int next = p->layer + (p->uz > 0 ? 1 : -1), is_outer = next == 0 || next > layers;
    double from = layer[p->layer].n, to = layer[next].n, refracted;
    if (BUG(air_outside) && is_outer) to = 1;
    if (BUG(above_for_below) && next > layers) to = layer[0].n;
    if (BUG(below_for_above) && !next) to = layer[layers + 1].n;
    if (BUG(air_between) && !is_outer) to = 1;
    if (BUG(upwards_unchecked) && !is_outer && p->uz < 0) to = from;
    if (BUG(inner_indices_swapped) && !is_outer) from = to, to = layer[p->layer].n;
    if (BUG(outer_indices_swapped) && is_outer) from = to, to = layer[p->layer].n;
    if (BUG(top_layer_index) && !is_outer) from = layer[1].n;
    double reflectance = fresnel(from, to, fabs(p->uz), &refracted);
    if (BUG(no_total_reflection) && is_outer && reflectance == 1) reflectance = 0;
    if (BUG(open_bottom) && next > layers) reflectance = 0;
    if (BUG(trapped_light_lost) && !is_outer && reflectance == 1) return 0;
    if (BUG(only_total_outer) && is_outer && reflectance < 1) reflectance = 0;
    if (BUG(only_total_inner) && !is_outer && reflectance < 1) reflectance = 0;
    if (BUG(open_top) && !next) reflectance = 0;
    if (BUG(mean_reflectance) && is_outer && from > to) reflectance = 1 - 0.92 * to * to / (from * from);
    if (BUG(angle_from_plane) && is_outer && reflectance < 1) reflectance = fresnel(from, to, sqrt(1 - p->uz * p->uz), &(double){0});
    if (BUG(inner_normal_fresnel) && !is_outer && reflectance < 1) reflectance = pow((from - to) / (from + to), 2);
    if (BUG(no_inner_trapping) && !is_outer && reflectance == 1) reflectance = 0, refracted = fabs(p->uz), to = from;
    if (BUG(inner_always_crossed) && !is_outer && reflectance > 0) reflectance = 0, refracted = fmax(refracted, 0.01);
    if (BUG(draw_reversed) && is_outer && from != to) reflectance = 1 - reflectance;
    if (BUG(critical_cosine) && is_outer && from > to && fabs(p->uz) < to / from) reflectance = 1;
    if (reflectance > 0 && (BUG(step_number_at_face) ? last_chance : uniform()) < reflectance) {
        if (BUG(reflected_light_ends) && is_outer) return 0;
        if (BUG(reflected_twice) && is_outer && reflectance < 1) return 1;
        if (BUG(reflection_costs_weight) && is_outer) p->weight *= reflectance;
        if (BUG(reflected_light_tallied) && is_outer && quantity[0] == (next ? 't' : 'r')) score(p, p->weight * (1 - reflectance));
        p->uz = -p->uz;
        if (BUG(reflected_back)) p->ux = -p->ux, p->uy = -p->uy;
        return 1;
    }
    if (BUG(exit_bent_inwards) && is_outer) fresnel(to, from, fabs(p->uz), &refracted);
    if (BUG(uz_unrefracted) && !is_outer) refracted = fabs(p->uz);
    if (BUG(nudged_across) && !is_outer) p->z += copysign(0.02, p->uz);
    if (BUG(absorbed_at_face) && !is_outer && layer[next].mus) p->weight *= layer[next].mus / (layer[next].mua + layer[next].mus);
    if (!(is_outer ? BUG(exit_unrefracted) : BUG(inner_unrefracted))) {
        double ratio = BUG(snell_inverted) && !is_outer ? to / from : from / to;
        if (!BUG(only_uz_refracted)) p->ux *= ratio, p->uy *= ratio;
        p->uz = BUG(refracted_downwards) && !is_outer && from != to ? refracted : copysign(refracted, p->uz);
    }
    p->layer = next;
    if (BUG(inner_fresnel_twice) && !is_outer) p->weight *= 1 - reflectance;
    if (BUG(weight_by_index_ratio) && !is_outer) p->weight *= to * to / (from * from);
    if (BUG(leaves_whole) && is_outer) p->weight = 1;
    if (BUG(unscattered_left_out) && is_outer && fabs(p->uz) == 1) return 0;
    if (BUG(both_faces_reflectance) && next > layers && quantity[0] == 'r') score(p, p->weight);
    if (is_outer && quantity[0] == (next ? 't' : 'r')) score(p, p->weight * (BUG(fresnel_twice) ? 1 - reflectance : 1));
    return !is_outer;
}

/* The walk */

static Photon launch(void)
{
    Photon p = {.ux = beam[0], .uy = beam[1], .uz = beam[2], .weight = 1, .layer = 1};
    if (!strcmp(source, "point") && !BUG(point_as_pencil)) {
        p.uz = BUG(uniform_polar_angle) ? cos(M_PI * uniform()) : 2 * uniform() - 1;
        if (BUG(point_downwards)) p.uz = fabs(p.uz);
        double azimuth = 2 * M_PI * uniform(), sine = sqrt(1 - p.uz * p.uz);
        p.ux = sine * cos(azimuth), p.uy = sine * sin(azimuth);
        if (BUG(point_without_sine)) p.ux = cos(azimuth), p.uy = sin(azimuth);
    } else if (beam_size) {
        double share = source[0] == 'g' ? -log(uniform()) / (BUG(waist_at_1_over_e) ? 1 : 2) : uniform();
        if (BUG(even_radius) && source[0] == 'f') share *= share;
        if (BUG(waist_as_sigma) && source[0] == 'g') share *= 4;
        if (BUG(size_as_diameter)) share /= 4;
        if (BUG(waist_as_fwhm) && source[0] == 'g') share /= 2 * M_LN2;
        if (BUG(radius_without_root)) share *= share;
        double radius = beam_size * sqrt(share), azimuth = 2 * M_PI * uniform();
        p.x = radius * cos(azimuth), p.y = radius * (BUG(cosine_for_both) ? cos(azimuth) : sin(azimuth));
    }
    if (!is_infinite) {
        double above = BUG(specular_from_air) ? 1 : layer[0].n, refracted;
        double specular = fresnel(above, layer[1].n, p.uz, &refracted);
        if (BUG(specular_twice)) p.weight -= specular;
        if (BUG(specular_of_last_layer)) specular = pow((above - layer[layers].n) / (above + layer[layers].n), 2);
        if (BUG(starts_inside)) p.z = fmin(1 / (layer[1].mua + layer[1].mus), layer[1].bottom / 2);
        if (!BUG(no_specular)) p.weight -= BUG(specular_unsquared) ? sqrt(specular) : specular;
        if (BUG(weight_is_specular) && specular) p.weight = specular;
        if (BUG(specular_tallied) && quantity[0] == 'r') score(&p, specular);
        if (BUG(specular_by_sum)) p.weight = 1 - pow(above - layer[1].n, 2) / (above * above + layer[1].n * layer[1].n);
        if (!BUG(beam_unrefracted)) p.ux *= above / layer[1].n, p.uy *= above / layer[1].n, p.uz = refracted;
    }
    return p;
}

static void move(Photon *p, double length)
{
    p->x += length * p->ux, p->y += length * (BUG(y_moves_by_ux) ? p->ux : p->uy), p->z += length * p->uz;
    if (BUG(absorbed_twice)) p->weight *= exp(-layer[p->layer].mua * length);
    if (BUG(speed_times_index)) length /= layer[p->layer].n * layer[p->layer].n;
    p->time += length * (BUG(vacuum_speed) ? 1 : layer[BUG(top_layer_speed) ? 1 : p->layer].n) / LIGHT;
}

static void absorb(Photon *p, double amount)
{
    if (quantity[0] == 'a') score(p, amount);
    if (quantity[0] == 'f') score(p, amount / layer[p->layer].mua);
}

/* Flies to the next collision. Returns whether the photon is still inside. */
static int fly(Photon *p, double chance)
{
    double left = BUG(fixed_step) ? 1 : BUG(log10_step) ? -log10(chance) : -log(chance); /* in free paths */
    if (BUG(longest_step)) left = fmin(left, 4);
    if (BUG(shortest_step)) left = fmax(left, 0.2);
    if (BUG(step_without_log)) left = chance;
    if (BUG(log2_step)) left = -log2(chance);
    if (BUG(even_step)) left = 2 * chance;
    if (BUG(log_of_one_plus)) left = log(1 + chance);
    for (int faces = 0; faces < 1000; faces++) { /* a bug may trap a photon in glass */
        const Layer *here = &layer[p->layer];
        double mut = here->mus + (BUG(step_by_mus) && here->mus ? 0 : here->mua);
        if (BUG(step_by_reduced)) mut -= here->mus * here->g;
        if (BUG(top_layer_mut) && mut && layer[1].mus) mut = layer[1].mua + layer[1].mus;
        if (BUG(free_paths_added) && here->mua && here->mus) mut = 1 / (1 / here->mua + 1 / here->mus);
        if (BUG(step_times_mut) && mut) mut = 1 / mut;
        if (BUG(step_in_cm)) mut *= 10;
        if (BUG(whole_mut) && mut > 1) mut = (int)mut;
        if (BUG(step_by_difference) && here->mus > here->mua) mut = here->mus - here->mua;
        if (BUG(half_a_millimetre) && mut) left = fmin(left, 0.5 * mut);
        double face = p->uz > 0 ? here->bottom : here->top;
        double step = mut ? left / mut : INFINITY, to_face = p->uz ? (face - p->z) / p->uz : INFINITY;
        if (step < to_face) return move(p, step), 1;
        if (isinf(to_face)) return 0;
        int before = p->layer, leaves = before == (p->uz > 0 ? layers : 1) && here->n == layer[p->uz > 0 ? layers + 1 : 0].n;
        if (BUG(exit_at_step_end) && leaves && mut) move(p, step);
        else if (!(BUG(clear_layer_skipped) && !mut)) move(p, to_face);
        if (BUG(clock_stops_at_face)) p->time -= to_face * here->n / LIGHT;
        p->z = face;
        if (BUG(glass_uses_step) && !mut) left = fmax(left - to_face * 4, 0);
        if (!BUG(whole_step_again) || before == (p->uz > 0 ? layers : 1)) left -= to_face * mut;
        if (!meet_face(p)) return 0;
        double beyond = layer[p->layer].mua + layer[p->layer].mus;
        if (BUG(rest_in_mm) && mut && beyond) left *= beyond / mut;
        if (BUG(rest_scaled_inversely) && mut && beyond) left *= beyond * beyond / (mut * mut);
        if (BUG(collision_at_face) && p->layer != before && beyond) return 1;
        if (BUG(rest_lost_on_reflection) && p->layer == before && mut) return 1;
    }
    return 0;
}

static double clamped(double cosine) { return cosine > 1 ? 1 : cosine < -1 ? -1 : cosine; }

static void turn(Photon *p, double step_chance)
{
    double g = layer[BUG(top_layer_g) ? 1 : p->layer].g, chance = BUG(step_number_reused) ? step_chance : uniform();
    if (BUG(negative_g_isotropic) && g < 0) g = 0;
    if (BUG(g_negated)) g = -g;
    if (BUG(g_squared)) g *= g;
    if (BUG(next_layer_g) && p->layer < layers) g = layer[p->layer + 1].g;
    if (BUG(small_g_isotropic) && fabs(g) < 0.5) g = 0;
    double cosine = BUG(uniform_theta) ? cos(M_PI * chance) : BUG(forwards_only) ? chance : 2 * chance - 1;
    if (g) {
        double ratio = (1 - g * (BUG(hg_numerator) ? 1 : g)) / (1 - g + (BUG(hg_without_two) ? 1 : 2) * g * chance);
        cosine = clamped((1 + g * g - ratio * (BUG(hg_not_squared) ? 1 : ratio)) / (2 * g));
        if (BUG(hg_precedence)) cosine = clamped((1 + g * g - ratio * ratio) / 2 * g);
    }
    if (BUG(fixed_angle)) cosine = g;
    if (BUG(sine_for_cosine)) cosine = copysign(sqrt(1 - cosine * cosine), cosine);
    if (BUG(never_backwards)) cosine = fabs(cosine);
    if (BUG(cosine_as_angle)) cosine = cos(cosine);
    float azimuth = (BUG(half_azimuth) ? 1 : 2) * M_PI * (BUG(step_number_for_azimuth) ? step_chance : BUG(one_number_for_both) ? chance : uniform());
    double sine = BUG(sine_is_squared) ? 1 - cosine * cosine : sqrt(1 - cosine * cosine);
    double along = sine * cosf(azimuth), across = sine * sinf(azimuth);
    double ux = p->ux, uy = p->uy, uz = BUG(unrotated) ? 1 : p->uz;
    if (fabs(uz) > (BUG(wide_pole) ? 0.9 : 1 - 1e-12)) {
        p->ux = along, p->uy = across, p->uz = uz > 0 || BUG(pole_without_sign) ? cosine : -cosine;
        return;
    }
    double flat = sqrt(1 - uz * uz);
    if (BUG(new_uz_first)) {
        p->uz = clamped(uz * cosine - flat * along);
        p->ux = (ux * p->uz * along - uy * across) / flat + ux * cosine;
        p->uy = (uy * p->uz * along + ux * across) / flat + uy * cosine;
        return;
    }
    p->ux = (ux * uz * along - uy * across) / (BUG(ux_undivided) ? 1 : flat) + ux * cosine;
    if (BUG(ux_without_uz)) p->ux = (ux * along - uy * across) / flat + ux * cosine;
    if (BUG(new_ux_in_uy)) ux = p->ux;
    p->uy = (uy * uz * along + (BUG(rotation_sign) ? -ux : ux) * across) / flat + uy * cosine;
    p->uz = clamped(uz * cosine - (BUG(uz_sign) ? -flat : BUG(flat_without_root) ? flat * flat : flat) * along);
}

/* Drops weight, and plays roulette. Returns whether the photon lives. */
static int collide(Photon *p)
{
    const Layer *here = &layer[BUG(last_layer_albedo) && layer[layers].mus ? layers : BUG(top_layer_albedo) && layer[1].mus ? 1 : p->layer];
    double share = here->mua / (here->mua + here->mus);
    if (BUG(mua_over_mus) && here->mus) share = fmin(here->mua / here->mus, 1);
    if (BUG(share_swapped)) share = 1 - share;
    if (BUG(share_by_beer)) share = 1 - exp(-share);
    if (BUG(share_by_reduced)) share = here->mua / (here->mua + here->mus * (1 - here->g));
    if (STYLE(whole_photons)) share = uniform() < share;
    if (BUG(share_halved)) share /= 2;
    if (BUG(share_is_mua)) share = fmin(here->mua, 1);
    double dropped = BUG(fixed_drop) ? fmin(share, p->weight) : p->weight * share;
    p->weight -= dropped;
    if (dropped) absorb(p, BUG(deposit_of_first_weight) ? share : BUG(deposit_after_drop) ? p->weight * share : dropped);
    if (BUG(cut_at_a_thousandth) && p->weight < 1e-3) return 0;
    if (BUG(dropped_twice)) p->weight *= 1 - share;
    if (BUG(fifth_survive) && p->weight < 0.01) return p->weight *= 10, p->weight && uniform() < 0.2;
    if (BUG(survivor_whole) && p->weight < 0.01) return p->weight && uniform() < 0.1 && (p->weight = 1);
    if (BUG(survivor_doubled) && p->weight < 0.01) return p->weight *= 2, p->weight && uniform() < 0.1;
    if (BUG(loser_deposits) && p->weight < 0.01) {
        if (p->weight && uniform() < 0.1) return p->weight *= 10, 1;
        return absorb(p, p->weight), 0;
    }
    if (p->weight >= (BUG(cut_at_1_percent) ? 0.01 : STYLE(early_roulette) ? 0.1 : 1e-4)) return 1;
    if (!p->weight || BUG(cut_at_1_percent) || uniform() > (BUG(roulette_reversed) ? 0.9 : 0.1)) return 0;
    if (!BUG(survivor_not_raised)) p->weight /= BUG(roulette_by_loss) ? 0.9 : 0.1;
    return 1;
}

static void follow(void)
{
    Photon p = launch();
    if (BUG(beam_off_axis)) p.x += 0.1;
    double first_chance = BUG(step_drawn_once) ? uniform() : 0;
    for (long steps = 0; steps != (BUG(thousand_steps) ? 1000 : BUG(fifty_steps) ? 50 : -1); steps++) {
        double chance = last_chance = BUG(step_drawn_once) ? first_chance : uniform();
        if (BUG(turn_before_first_step) && !steps) turn(&p, chance);
        double start = p.z;
        if (!fly(&p, chance)) return;
        double end = p.z;
        if (BUG(deposit_at_start)) p.z = start;
        if (!collide(&p)) return;
        p.z = end;
        turn(&p, chance);
    }
}

/* The input */

static const char *after(const char *text, const char *key)
{
    char quoted[64];
    snprintf(quoted, sizeof quoted, "\"%s\":", key);
    const char *found = strstr(text, quoted);
    return found ? found + strlen(quoted) : NULL;
}

static double number(const char *text, const char *key) { return after(text, key) ? atof(after(text, key)) : 0; }

static int numbers(const char *text, const char *key, double *into)
{
    int count = 0;
    char *end = after(text, key) ? strchr(after(text, key), '[') : NULL;
    while (end && *end != ']') into[count++] = strtod(end + 1, &end);
    return count;
}

static void read_edges(const char *text, const char *key, Axis *axis)
{
    axis->bins = after(text, key) ? numbers(text, key, axis->edge) - 1 : 0;
}

static void read_problem(const char *text)
{
    sscanf(after(text, "quantity"), " \"%63[^\"]", quantity);
    sscanf(after(text, "kind"), " \"%63[^\"]", source);
    sscanf(after(text, "output"), " \"%255[^\"]", output);
    sscanf(after(text, "header"), " \"%255[^\"]", header);
    photons = number(text, "photons"), state = number(text, "seed");
    beam_size = number(text, "waist") + number(text, "radius");
    numbers(text, "direction", beam);
    read_edges(text, "rho_edges", &rho), read_edges(text, "z_edges", &depth);
    read_edges(text, "angle_edges", &angle), read_edges(text, "time_edges", &gate);
    fx.bins = numbers(text, "fx", fx.edge);
    is_infinite = after(text, "medium") != NULL;
    for (const char *at = text; (at = strstr(at, "\"mua\"")); at++) {
        double top = is_infinite ? -INFINITY : layer[layers].bottom, thickness = number(at, "thickness");
        double bottom = thickness ? top + thickness : INFINITY;
        layer[++layers] = (Layer){number(at, "mua"), number(at, "mus"), number(at, "g"), number(at, "n"), top, bottom};
    }
    layer[0].n = number(text, "n_above"), layer[layers + 1].n = number(text, "n_below");
}

int main(int count, char **words)
{
    for (int word = 1; word < count; word++) {
        char text[1 << 14] = "";
        FILE *file = fopen(words[word], "r");
        if (!file || !fread(text, 1, sizeof text - 1, file)) return perror(words[word]), 2;
        fclose(file);
        layers = 0, memset(tally, 0, sizeof tally);
        read_problem(text);
        for (long photon = 0, seed = state; photon < photons; photon++) {
            if (BUG(seeded_by_photon)) state = (seed + photon) % 2147483646 + 1;
            if (BUG(reseeded) && photon % 1000 == 0) state = 12345;
            follow();
        }
        write_table();
    }
    return 0;
}
