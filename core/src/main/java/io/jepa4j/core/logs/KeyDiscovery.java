package io.jepa4j.core.logs;

import io.jepa4j.core.error.Jepa4jException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds the values that tie lines together: those whose lines, taken alone, run in the most orderly
 * way. It takes the best, and then looks again among the lines that are left.
 */
final class KeyDiscovery {
  static final int MAX_KEYS = 4;

  private static final int MAX_CANDIDATES = 60;
  private static final double MIN_GAIN = 0.05;

  /** Enough lines to tell whether two names are one, which is asked of many pairs. */
  private static final int TRIAL_LINES = 8000;

  /** A record, as far as it matters here. */
  record Line(int template, List<NamedValue> values) {}

  /**
   * A coarse key, such as the host, has a value that holds much of the log. It is a last resort.
   */
  private record Rated(StreamKey key, boolean coarse, double score) {}

  private final List<Line> lines;
  private final Map<StreamKey, Double> trials = new HashMap<>();

  /** How often each value occurs, by its name. */
  private final Map<String, Map<String, Integer>> counts = new TreeMap<>();

  KeyDiscovery(List<Line> lines) {
    this.lines = lines;
    for (Line line : lines) {
      for (NamedValue value : line.values) {
        counts
            .computeIfAbsent(value.name(), name -> new HashMap<>())
            .merge(value.text(), 1, Integer::sum);
      }
    }
  }

  /** The keys that the user named, each with the other names that its values go by. */
  List<StreamKey> named(List<String> wanted) {
    if (wanted.size() > MAX_KEYS) {
      throw Jepa4jException.Kind.INVALID.because(
          "%d stream keys were given. Give at most %d.", wanted.size(), MAX_KEYS);
    }
    List<String> names = commonestNames();
    List<StreamKey> keys = new ArrayList<>();
    for (String name : wanted) {
      if (!counts.containsKey(Lexicon.lower(name))) {
        throw Jepa4jException.Kind.INVALID.because(
            "no value in these logs is called \"%s\". Give one of these as the stream key, or none:"
                + " %s.",
            name, String.join(", ", names.subList(0, Math.min(20, names.size()))));
      }
      keys.add(withSynonyms(Lexicon.lower(name), names));
    }
    return keys;
  }

  List<StreamKey> discover() {
    List<String> names = commonestNames();
    Map<Set<String>, StreamKey> distinct = new LinkedHashMap<>();
    names.stream()
        .filter(name -> valuesOf(name).size() > 1)
        .map(name -> withSynonyms(name, names))
        .forEach(key -> distinct.putIfAbsent(Set.copyOf(key.names()), key));
    List<StreamKey> candidates = new ArrayList<>(distinct.values());
    List<StreamKey> keys = new ArrayList<>();
    List<Line> left = lines;
    while (keys.size() < MAX_KEYS) {
      List<Line> among = left;
      Optional<StreamKey> best =
          candidates.stream()
              .filter(key -> keys.stream().anyMatch(chosen -> isAlias(key, chosen, among)))
              .findFirst()
              .or(() -> best(candidates, among));
      if (best.isEmpty()) {
        break;
      }
      keys.add(best.get());
      candidates.removeIf(key -> best.get().names().contains(key.name()));
      left = left.stream().filter(line -> best.get().find(line.values) == null).toList();
    }
    return keys;
  }

  /** The names that could be given as keys, by the number of their lines. */
  private List<String> commonestNames() {
    Map<String, Integer> uses =
        counts.keySet().stream().collect(Collectors.toMap(name -> name, this::uses));
    return counts.keySet().stream()
        .sorted(Comparator.comparingInt(name -> -uses.getOrDefault(name, 0)))
        .limit(MAX_CANDIDATES)
        .toList();
  }

  private Set<String> valuesOf(String name) {
    return counts.getOrDefault(name, Map.of()).keySet();
  }

  /**
   * An id goes by several names where messages word it differently. Short ones also meet by chance.
   */
  private StreamKey withSynonyms(String first, List<String> names) {
    StreamKey key = new StreamKey(List.of(first));
    Set<String> values = new HashSet<>(valuesOf(first));
    for (String name : names) {
      Map<String, Integer> own = counts.getOrDefault(name, Map.of());
      List<String> shared = own.keySet().stream().filter(values::contains).toList();
      int sharedUses = shared.stream().mapToInt(text -> own.getOrDefault(text, 0)).sum();
      if (name.equals(first) || shared.size() < 2 || sharedUses * 2 < uses(name)) {
        continue;
      }
      StreamKey wider =
          new StreamKey(Stream.concat(key.names().stream(), Stream.of(name)).toList());
      if (distinctive(shared)
          || (shared.size() >= 5 && trial(wider) > 1.02 * Math.max(1, trial(key)))) {
        key = wider;
        values.addAll(own.keySet());
      }
    }
    return key;
  }

  private double trial(StreamKey key) {
    return trials.computeIfAbsent(
        key,
        unused -> {
          SequenceInformation order =
              SequenceInformation.of(
                  groups(key, lines.subList(0, Math.min(lines.size(), TRIAL_LINES))).values());
          return order.gain() * order.steps();
        });
  }

  private static boolean distinctive(Collection<String> values) {
    return values.stream().filter(NamedValue::isDistinctive).count() >= 0.8 * values.size();
  }

  private int uses(String name) {
    return counts.getOrDefault(name, Map.of()).values().stream().mapToInt(count -> count).sum();
  }

  private Optional<StreamKey> best(Collection<StreamKey> candidates, List<Line> among) {
    return candidates.stream()
        .flatMap(key -> rate(key, among).stream())
        .min(Comparator.comparing(Rated::coarse).thenComparingDouble(rated -> -rated.score))
        .map(Rated::key);
  }

  /** Empty for a key that is no use. */
  private Optional<Rated> rate(StreamKey key, List<Line> among) {
    Map<String, List<Integer>> groups = groups(key, among);
    SequenceInformation order = SequenceInformation.of(groups.values());
    if (groups.size() < 2
        || order.steps() < Math.max(4, lines.size() / 200)
        || order.gain() < MIN_GAIN) {
      return Optional.empty();
    }
    List<Integer> asLogged =
        among.stream().filter(line -> key.find(line.values) != null).map(Line::template).toList();
    int[] sizes = groups.values().stream().mapToInt(List::size).sorted().toArray();
    int tied = Arrays.stream(sizes).filter(size -> size > 1).sum();
    boolean coarse = sizes[sizes.length - 1] * 4 > asLogged.size();
    // What looks like an id need only not spoil the order of the log. Anything else must improve
    // it.
    boolean likeId =
        distinctive(groups.keySet()) || key.names().stream().anyMatch(Lexicon::namesId);
    double needed = likeId && !coarse ? 0.5 : likeId ? 0.9 : 1.5;
    if (order.gain() < needed * SequenceInformation.of(List.of(asLogged)).gain()
        || tied * 4 < asLogged.size()) {
      return Optional.empty();
    }
    // Where order cannot tell two keys apart, the one with more values is the finer.
    double fineness = 0.03 * Math.log(Math.min(groups.size(), 100));
    return Optional.of(new Rated(key, coarse, order.steps() * (order.gain() + fineness)));
  }

  private static Map<String, List<Integer>> groups(StreamKey key, List<Line> lines) {
    Map<String, List<Integer>> groups = new LinkedHashMap<>();
    for (Line line : lines) {
      NamedValue value = key.find(line.values);
      if (value != null) {
        groups.computeIfAbsent(value.text(), unused -> new ArrayList<>()).add(line.template);
      }
    }
    return groups;
  }

  /** Whether a key's values each go with one value of a chosen key, and so bring it more lines. */
  private boolean isAlias(StreamKey key, StreamKey chosen, List<Line> left) {
    Map<String, String> partners = new HashMap<>();
    Set<String> inconsistent = new HashSet<>();
    for (Line line : lines) {
      NamedValue value = key.find(line.values);
      NamedValue partner = chosen.find(line.values);
      if (value != null
          && partner != null
          && NamedValue.isDistinctive(value.text())
          && !partners
              .computeIfAbsent(value.text(), unused -> partner.text())
              .equals(partner.text())) {
        inconsistent.add(value.text());
      }
    }
    Set<String> alone = groups(key, left).keySet();
    long linked =
        alone.stream()
            .filter(text -> partners.containsKey(text) && !inconsistent.contains(text))
            .count();
    return linked >= 5 && linked >= 0.8 * alone.size();
  }
}
