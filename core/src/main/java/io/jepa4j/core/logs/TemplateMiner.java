package io.jepa4j.core.logs;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * Finds the words of messages that are really values, such as the names of users and files.
 *
 * <p>The evidence is messages that agree in everything but one word. It takes few alternatives
 * where the sentence announces a value ({@code user bob}, {@code name=bob}, {@code "bob"}), and
 * many where it does not. Words that tell an outcome stay, however many there are: merging {@code
 * started} with {@code failed} would hide what a reader came for, while a template too many costs
 * little.
 */
final class TemplateMiner {
  private static final int FEW = 3;
  private static final int MANY = 8;
  private static final int ROUNDS = 8;

  /** A pattern in the making, and one message that it matches. */
  record Draft(TokenizedMessage example, List<String> pattern) {}

  private record Place(Draft draft, int index) {
    String word() {
      return draft.pattern.get(index);
    }

    Token token() {
      return draft.example.token(index);
    }

    boolean announced() {
      return token().lead() != Token.Lead.NONE || Lexicon.introducesName(token().after());
    }

    boolean besideVariable() {
      List<String> pattern = draft.pattern;
      return (index > 0 && !TokenizedMessage.isWord(pattern.get(index - 1)))
          || (index + 1 < pattern.size() && !TokenizedMessage.isWord(pattern.get(index + 1)));
    }

    /** Whether it is the front of a value, as the host is in {@code store:8020}. */
    boolean isCompound() {
      return index + 1 < draft.pattern.size()
          && !TokenizedMessage.isWord(draft.pattern.get(index + 1))
          && draft.example.token(index + 1).start() == token().end() + 1
          && draft.example.token(index + 1).lead() == Token.Lead.COLON;
    }

    long hashIfOpen() {
      return hash(draft.pattern, index);
    }
  }

  private final Set<String> knownOutlines;
  private final Set<String> knownValues = new HashSet<>();
  private List<Draft> drafts;

  private TemplateMiner(List<TokenizedMessage> phrases, Set<String> knownOutlines) {
    this.knownOutlines = knownOutlines;
    drafts =
        distinct(
            phrases.stream()
                .map(phrase -> new Draft(phrase, new ArrayList<>(phrase.parts())))
                .toList());
  }

  /** Patterns that match all the phrases between them. */
  static List<Draft> mine(List<TokenizedMessage> phrases, Set<String> knownOutlines) {
    TemplateMiner miner = new TemplateMiner(phrases, knownOutlines);
    miner.openByNeighbours();
    int round = 0;
    while (round < ROUNDS && miner.openByWholeMessages()) {
      round++;
    }
    return miner.drafts;
  }

  /** Catches values that always vary together, so that no two messages differ in just one. */
  private void openByNeighbours() {
    for (List<Place> places : places(TemplateMiner::neighbours)) {
      boolean assigned = places.get(0).token().lead() == Token.Lead.EQUALS;
      List<Place> values = withoutVerbs(places);
      if (words(values).size()
          >= (assigned ? FEW : places.get(0).announced() ? 2 * MANY : 8 * MANY)) {
        open(values);
      }
    }
    drafts = distinct(drafts);
  }

  private static String neighbours(Place place) {
    List<String> pattern = place.draft.pattern;
    int next = place.index + 1;
    Token token = place.token();
    boolean assigned = token.lead() == Token.Lead.EQUALS;
    return String.join(
        " ",
        place.index == 0 ? "" : pattern.get(place.index - 1),
        token.lead().name(),
        assigned || next == pattern.size() ? "" : pattern.get(next));
  }

  private boolean openByWholeMessages() {
    Set<Long> outlines = new HashSet<>();
    knownOutlines.forEach(outline -> outlines.add(hash(List.of(outline.split(" ", -1)), -1)));
    drafts.forEach(draft -> outlines.add(hash(draft.pattern, -1)));
    Set<Draft> changed = Collections.newSetFromMap(new IdentityHashMap<>());
    for (List<Place> places : places(Place::hashIfOpen)) {
      List<Place> values =
          withoutVerbs(places.stream().filter(p -> !changed.contains(p.draft)).toList());
      if (!values.isEmpty() && areValues(values, outlines.contains(values.get(0).hashIfOpen()))) {
        values.forEach(place -> changed.add(place.draft));
        open(values);
      }
    }
    drafts = distinct(drafts);
    return !changed.isEmpty();
  }

  /** {@code variesElsewhere}: the same message also occurs with a plain variable in this place. */
  private boolean areValues(List<Place> places, boolean variesElsewhere) {
    Place first = places.get(0);
    Set<String> words = words(places);
    long otherWords = first.draft.pattern.stream().filter(TokenizedMessage::isWord).count() - 1;
    if (otherWords == 0) {
      return false;
    }
    if (!places.stream().allMatch(Place::announced)) {
      return words.size() >= (otherWords >= FEW && first.index > 0 ? MANY : 3 * MANY)
          || (variesElsewhere
              && otherWords >= 2
              && places.stream().allMatch(place -> !place.besideVariable() || place.isCompound()));
    }
    boolean assigned = first.token().lead() == Token.Lead.EQUALS;
    return words.size() >= (otherWords >= 2 ? FEW : MANY)
        || (variesElsewhere && (assigned || !first.besideVariable() || first.isCompound()))
        || ((variesElsewhere || words.size() > 1) && knownValues.containsAll(words));
  }

  /** The places of words that could be values, grouped by a key, largest group first. */
  private List<List<Place>> places(Function<Place, Object> key) {
    Map<Object, List<Place>> groups = new LinkedHashMap<>();
    for (Draft draft : drafts) {
      for (int i = 0; i < draft.pattern.size(); i++) {
        Place place = new Place(draft, i);
        if (TokenizedMessage.isWord(place.word()) && mayBeValue(place.token())) {
          groups.computeIfAbsent(key.apply(place), unused -> new ArrayList<>(1)).add(place);
        }
      }
    }
    return groups.values().stream()
        .sorted(Comparator.comparingInt(group -> -group.size()))
        .toList();
  }

  /**
   * Stands for the {@link TokenizedMessage#outline} of a pattern in which one more part varies. The
   * outlines themselves, one for every word of every message, would fill the heap.
   */
  private static long hash(List<String> pattern, int opened) {
    long hash = 0;
    boolean varying = false;
    for (int i = 0; i < pattern.size(); i++) {
      boolean word = i != opened && TokenizedMessage.isWord(pattern.get(i));
      if (word || !varying) {
        hash =
            Long.rotateLeft(
                (hash + (word ? pattern.get(i).hashCode() : 1)) * 0x9E3779B97F4A7C15L, 31);
      }
      varying = !word;
    }
    return hash;
  }

  static boolean mayBeValue(Token token) {
    return !token.key()
        && !Lexicon.isOutcome(token.text())
        && !(token.lead() != Token.Lead.NONE && Lexicon.isTopic(token.after()));
  }

  /** A few among many names only look like verbs. */
  private static List<Place> withoutVerbs(List<Place> places) {
    Set<String> words = words(places);
    return words.stream().filter(Lexicon::looksLikeVerb).count() * 5 < words.size()
        ? places
        : places.stream().filter(place -> !Lexicon.looksLikeVerb(place.word())).toList();
  }

  private void open(List<Place> places) {
    knownValues.addAll(words(places));
    places.forEach(place -> place.draft.pattern.set(place.index, TokenizedMessage.OPEN));
  }

  private static Set<String> words(List<Place> places) {
    return places.stream().map(Place::word).collect(Collectors.toSet());
  }

  private static List<Draft> distinct(List<Draft> drafts) {
    Map<List<String>, Draft> byPattern = new LinkedHashMap<>();
    drafts.forEach(draft -> byPattern.putIfAbsent(draft.pattern, draft));
    return List.copyOf(byPattern.values());
  }
}
