import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One truck and one drone: simulated annealing on the order of the customers, which a split turns into a plan. */
public class Annealer {
    static final int REACH = 8; // the most positions from a launch to its landing

    final int nodes;
    final double[][] truck, drone;
    final boolean[] mayFly;
    final double[] finish, driven; // by position: the earliest time with the drone aboard, and the drive so far
    final int[] launch, flown; // by position: where its last operation began, and the drone's customer or 0

    public static void main(String[] arguments) throws IOException {
        warmUp(2.0);
        System.out.println("{\"ready\": true}");
        var requests = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
        for (String request; (request = requests.readLine()) != null; ) {
            long start = System.nanoTime();
            var annealer = new Annealer(Files.readString(Path.of(field(request, "instance"))));
            long seed = Long.parseLong(field(request, "seed"));
            annealer.solve(start, limit(request, "time_limit"), limit(request, "iterations"), seed, System.out::println);
            System.out.println("{\"done\": true}");
        }
    }

    /** Solve made-up instances, so that the JVM has compiled all that a run needs. */
    static void warmUp(double seconds) {
        var random = new Random(0);
        for (int round = 0; round < 20; round++) {
            int nodes = 5 + 2 * round;
            var text = new StringBuilder().append(nodes);
            random.doubles(2 * nodes * nodes).forEach(time -> text.append(' ').append(time));
            text.append(" 1".repeat(nodes));
            new Annealer(text.toString()).solve(System.nanoTime(), seconds / 20, Double.POSITIVE_INFINITY, round, line -> {});
        }
    }

    static String field(String request, String name) {
        Matcher found = Pattern.compile("\"" + name + "\": (?:\"([^\"]*)\"|([^,}]*))").matcher(request);
        found.find();
        return found.group(1) != null ? found.group(1) : found.group(2);
    }

    static double limit(String request, String name) {
        String value = field(request, name);
        return value.equals("null") ? Double.POSITIVE_INFINITY : Double.parseDouble(value);
    }

    Annealer(String matrices) {
        var numbers = Arrays.stream(matrices.split("\\s+")).mapToDouble(Double::parseDouble).iterator();
        nodes = (int) numbers.nextDouble();
        truck = new double[nodes][nodes];
        drone = new double[nodes][nodes];
        for (double[] row : truck) Arrays.setAll(row, column -> numbers.nextDouble());
        for (double[] row : drone) Arrays.setAll(row, column -> numbers.nextDouble());
        mayFly = new boolean[nodes];
        for (int node = 0; node < nodes; node++) mayFly[node] = numbers.nextDouble() == 1;
        finish = new double[nodes + 1];
        driven = new double[nodes + 1];
        launch = new int[nodes + 1];
        flown = new int[nodes + 1];
    }

    void solve(long start, double seconds, double iterations, long seed, Consumer<String> print) {
        var random = new Random(seed);
        int[] order = new int[nodes + 1];
        Arrays.setAll(order, position -> position % nodes);
        double present = split(order), best = present, printed = present, printedAt = 0;
        int[] bestOrder = order;
        print.accept(plan(order));
        for (long done = 0; nodes > 2; done++) {
            double byClock = (System.nanoTime() - start) / 1e9 / (0.97 * seconds);
            double progress = Double.isInfinite(iterations) ? byClock : done / iterations;
            if (progress >= 1 || byClock >= 1) break;
            int[] changed = neighbour(order, random);
            double value = split(changed);
            if (value < present - 0.5 * best / nodes * (1 - progress) * (1 - progress) * Math.log(1 - random.nextDouble())) {
                order = changed;
                present = value;
            }
            if (present < best) {
                bestOrder = order;
                best = present;
            }
            if (best < printed && progress > printedAt + 0.01) { // printing costs time too
                print.accept(plan(bestOrder));
                printed = best;
                printedAt = progress;
            }
        }
        print.accept(plan(bestOrder));
    }

    /** Reverse a stretch of the order, or move its first customer to its end. */
    int[] neighbour(int[] order, Random random) {
        int[] changed = order.clone();
        int first = 1 + random.nextInt(nodes - 1), last = 1 + random.nextInt(nodes - 1);
        int step = Integer.signum(last - first);
        boolean reverses = random.nextBoolean();
        for (int position = first; position != last; position += step) {
            changed[position] = order[reverses ? first + last - position : position + step];
        }
        changed[last] = order[first];
        return changed;
    }

    /** The makespan of the best choice of drone customers, launches and landings for this order. */
    double split(int[] order) {
        for (int land = 1; land <= nodes; land++) {
            double leg = truck[order[land - 1]][order[land]];
            driven[land] = driven[land - 1] + leg;
            finish[land] = finish[land - 1] + leg;
            launch[land] = land - 1;
            flown[land] = 0;
            for (int from = Math.max(land == nodes ? 1 : 0, land - REACH); from < land - 1; from++) {
                for (int position = from + 1; position < land; position++) {
                    int before = order[position - 1], customer = order[position], after = order[position + 1];
                    double saved = truck[before][customer] + truck[customer][after] - truck[before][after];
                    double flight = drone[order[from]][customer] + drone[customer][order[land]];
                    double end = finish[from] + Math.max(driven[land] - driven[from] - saved, flight);
                    if (end < finish[land] && mayFly[customer]) {
                        finish[land] = end;
                        launch[land] = from;
                        flown[land] = customer;
                    }
                }
            }
        }
        return finish[nodes];
    }

    String plan(int[] order) {
        split(order);
        List<Integer> stops = new ArrayList<>(Arrays.stream(order).boxed().toList());
        List<List<Integer>> sorties = new ArrayList<>();
        for (int land = nodes; land > 0; land = launch[land]) {
            if (flown[land] != 0) {
                sorties.add(List.of(order[launch[land]], flown[land], order[land]));
                stops.remove(Integer.valueOf(flown[land]));
            }
        }
        Collections.reverse(sorties);
        return "{\"truck\": " + stops + ", \"drone\": " + sorties + "}";
    }
}
