package io.jepa4j.service.lucene;

import io.jepa4j.service.store.Filter;
import io.jepa4j.service.store.Hit;
import io.jepa4j.service.store.IndexedItem;
import io.jepa4j.service.store.Item;
import io.jepa4j.service.store.Store;
import io.jepa4j.service.store.Terms;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Set;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.MultiBits;
import org.apache.lucene.index.MultiTerms;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.ReaderUtil;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.FieldDoc;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.KnnFloatVectorQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.SortField;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.VectorUtil;

/** Reads one commit of a collection. */
record CollectionReader(IndexSearcher searcher) {
  long count() {
    return searcher.getIndexReader().numDocs();
  }

  Optional<Item> get(String id) throws IOException {
    ScoreDoc[] found = searcher.search(new TermQuery(new Term(Documents.ID, id)), 1).scoreDocs;
    return found.length == 0 ? Optional.empty() : Optional.of(item(found[0].doc));
  }

  List<Item> page(String after, int limit, Filter filter) throws IOException {
    if (filter.equals(Filter.NONE)) {
      return pageOfAll(after, limit);
    }
    // Lucene breaks ties by document number. The highest one excludes the id "after" itself.
    int lastDoc = searcher.getIndexReader().maxDoc() - 1;
    FieldDoc start = new FieldDoc(lastDoc, Float.NaN, new Object[] {new BytesRef(after)});
    Sort byId = new Sort(new SortField(Documents.ID, SortField.Type.STRING));
    List<Item> items = new ArrayList<>();
    for (ScoreDoc found :
        searcher.searchAfter(start, Documents.query(filter), limit, byId).scoreDocs) {
      items.add(item(found.doc));
    }
    return items;
  }

  /** Walks the dictionary of ids, so a page costs the same in a collection of any size. */
  private List<Item> pageOfAll(String after, int limit) throws IOException {
    List<Item> items = new ArrayList<>();
    var dictionary = MultiTerms.getTerms(searcher.getIndexReader(), Documents.ID);
    TermsEnum ids = dictionary == null ? TermsEnum.EMPTY : dictionary.iterator();
    Bits live = MultiBits.getLiveDocs(searcher.getIndexReader());
    boolean more = ids.seekCeil(new BytesRef(after + "\0")) != TermsEnum.SeekStatus.END;
    for (; more && items.size() < limit; more = ids.next() != null) {
      PostingsEnum versions = ids.postings(null, PostingsEnum.NONE);
      while (versions.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
        if (live == null || live.get(versions.docID())) {
          items.add(item(versions.docID()));
        }
      }
    }
    return items;
  }

  /**
   * Writes anew each item that has a term which its segment lacks. Those are the items whose {@link
   * Terms} differ in the current format; the rest keep their place in the graph, which is slow to
   * build.
   */
  void reindexOutdated(IndexWriter writer) throws IOException {
    for (LeafReaderContext context : searcher.getIndexReader().leaves()) {
      LeafReader segment = context.reader();
      var dictionary = segment.terms(Documents.TERMS);
      if (dictionary == null) {
        continue; // No item here has metadata.
      }
      TermsEnum stored = dictionary.iterator();
      Bits live = segment.getLiveDocs();
      for (int doc = 0; doc < segment.maxDoc(); doc++) {
        if ((live == null || live.get(doc))
            && !holdsAll(stored, Terms.of(Documents.hit(segment, doc, 0).metadata()))) {
          Documents.put(writer, Documents.of(IndexedItem.of(Documents.item(segment, doc))));
        }
      }
    }
  }

  List<Hit> search(float[] unit, int k, Filter filter) throws IOException {
    Query matching = Documents.query(filter);
    int candidates = searcher.count(matching);
    List<ScoreDoc> best = List.of();
    if ((long) candidates * unit.length > Store.MAX_EXACT_NUMBERS) {
      Query graph =
          new KnnFloatVectorQuery(
              Documents.VECTOR,
              unit,
              Math.max(2 * k, Store.MIN_SEARCH_WIDTH),
              filter.equals(Filter.NONE) ? null : matching);
      best =
          Arrays.stream(searcher.search(graph, k).scoreDocs)
              .map(found -> new ScoreDoc(found.doc, 2 * found.score - 1))
              .toList();
    }
    // Many equal vectors can disconnect the graph, which then returns too few results.
    if (best.size() < Math.min(k, candidates)) {
      best = compareAll(unit, k, matching);
    }
    List<Hit> hits = new ArrayList<>();
    for (ScoreDoc found : best) {
      LeafReaderContext segment = segmentOf(found.doc);
      hits.add(
          Documents.hit(
              segment.reader(),
              found.doc - segment.docBase,
              Math.max(-1, Math.min(1, found.score))));
    }
    hits.sort(Hit.ORDER);
    return hits;
  }

  private List<ScoreDoc> compareAll(float[] unit, int k, Query matching) throws IOException {
    PriorityQueue<ScoreDoc> best =
        new PriorityQueue<>(Comparator.comparingDouble(found -> found.score));
    Weight weight =
        searcher.createWeight(searcher.rewrite(matching), ScoreMode.COMPLETE_NO_SCORES, 1);
    for (LeafReaderContext segment : searcher.getIndexReader().leaves()) {
      Scorer matches = weight.scorer(segment);
      DocIdSetIterator docs = matches == null ? DocIdSetIterator.empty() : matches.iterator();
      Bits live = segment.reader().getLiveDocs();
      FloatVectorValues vectors = segment.reader().getFloatVectorValues(Documents.VECTOR);
      while (docs.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
        if (live == null || live.get(docs.docID())) {
          vectors.advance(docs.docID());
          best.add(
              new ScoreDoc(
                  segment.docBase + docs.docID(),
                  VectorUtil.dotProduct(unit, vectors.vectorValue())));
          if (best.size() > k) {
            best.remove();
          }
        }
      }
    }
    return List.copyOf(best);
  }

  private static boolean holdsAll(TermsEnum dictionary, Set<String> terms) throws IOException {
    for (String term : terms) {
      if (!dictionary.seekExact(new BytesRef(term))) {
        return false;
      }
    }
    return true;
  }

  private Item item(int doc) throws IOException {
    LeafReaderContext segment = segmentOf(doc);
    return Documents.item(segment.reader(), doc - segment.docBase);
  }

  private LeafReaderContext segmentOf(int doc) {
    List<LeafReaderContext> segments = searcher.getIndexReader().leaves();
    return segments.get(ReaderUtil.subIndex(doc, segments));
  }
}
