package io.jepa4j.core.logs;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The templates known so far, in a tree that finds the one for a message. Immutable. */
final class Templates {
  /**
   * One way of matching a template.
   *
   * @param pattern the parts of a {@link TokenizedMessage}, joined by spaces
   * @param text the template as people read it; patterns with the same outline share it
   */
  record Rule(String pattern, String text) {
    List<String> parts() {
      return pattern.isEmpty() ? List.of() : List.of(pattern.split(" ", -1));
    }
  }

  record Match(String template, List<String> pattern) {}

  private static final class Node {
    final Map<String, Node> children = new HashMap<>(2);
    @Nullable Match match;
  }

  private final List<Rule> rules;
  private final Node root = new Node();

  Templates(List<Rule> rules) {
    this.rules = rules;
    for (Rule rule : rules) {
      List<String> parts = rule.parts();
      Node node = root;
      for (String part : parts) {
        node = node.children.computeIfAbsent(part, unused -> new Node());
      }
      node.match = new Match(rule.text, parts);
    }
  }

  List<Rule> rules() {
    return rules;
  }

  /** These templates, and new ones for the phrases that none of them matches. */
  Templates extended(List<TokenizedMessage> phrases) {
    List<TokenizedMessage> unmatched =
        phrases.stream().filter(phrase -> match(phrase) == null).toList();
    if (unmatched.isEmpty()) {
      return this;
    }
    Map<String, String> texts = new HashMap<>();
    rules.forEach(rule -> texts.put(TokenizedMessage.outline(rule.parts()), rule.text));
    List<Rule> all = new ArrayList<>(rules);
    for (TemplateMiner.Draft draft : TemplateMiner.mine(unmatched, Set.copyOf(texts.keySet()))) {
      List<String> pattern = draft.pattern();
      String text =
          texts.computeIfAbsent(
              TokenizedMessage.outline(pattern), unused -> draft.example().shown(pattern));
      all.add(new Rule(String.join(" ", pattern), text));
    }
    return new Templates(List.copyOf(all));
  }

  /** The template that spells out most of the phrase's first words. */
  @Nullable Match match(TokenizedMessage phrase) {
    return match(phrase, 0, root);
  }

  private static @Nullable Match match(TokenizedMessage phrase, int index, @Nullable Node node) {
    if (node == null || index == phrase.parts().size()) {
      return node == null ? null : node.match;
    }
    String part = phrase.parts().get(index);
    Match literal = match(phrase, index + 1, node.children.get(part));
    if (literal != null || (TokenizedMessage.isWord(part) && Lexicon.isOutcome(part))) {
      return literal;
    }
    return match(phrase, index + 1, node.children.get(TokenizedMessage.OPEN));
  }
}
