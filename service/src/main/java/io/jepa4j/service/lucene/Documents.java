package io.jepa4j.service.lucene;

import io.jepa4j.core.storage.Json;
import io.jepa4j.service.store.Definition;
import io.jepa4j.service.store.Filter;
import io.jepa4j.service.store.Hit;
import io.jepa4j.service.store.IndexedItem;
import io.jepa4j.service.store.Item;
import java.io.IOException;
import java.util.List;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.KnnVectorsReader;
import org.apache.lucene.codecs.KnnVectorsWriter;
import org.apache.lucene.codecs.lucene912.Lucene912Codec;
import org.apache.lucene.codecs.lucene99.Lucene99HnswVectorsFormat;
import org.apache.lucene.document.BinaryDocValuesField;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.document.SortedDocValuesField;
import org.apache.lucene.document.StoredField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.FloatVectorValues;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.MatchAllDocsQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermInSetQuery;
import org.apache.lucene.search.TermRangeQuery;
import org.apache.lucene.util.BytesRef;

/** Converts items to and from Lucene documents, and filters to queries. */
final class Documents {
  static final String ID = "id";
  static final String VECTOR = "vector";
  static final String TERMS = "terms";

  private static final String LENGTH = "length";
  private static final String METADATA = "metadata";
  private static final String THUMBNAIL = "thumbnail";

  private Documents() {}

  /**
   * Lucene's default codec, with its limit of 1,024 dimensions raised. The format keeps its name,
   * so stock Lucene reads the index.
   */
  static Codec codec() {
    KnnVectorsFormat graph = new Lucene99HnswVectorsFormat();
    KnnVectorsFormat wide =
        new KnnVectorsFormat(graph.getName()) {
          @Override
          public KnnVectorsWriter fieldsWriter(SegmentWriteState state) throws IOException {
            return graph.fieldsWriter(state);
          }

          @Override
          public KnnVectorsReader fieldsReader(SegmentReadState state) throws IOException {
            return graph.fieldsReader(state);
          }

          @Override
          public int getMaxDimensions(String field) {
            return Definition.MAX_DIMENSION;
          }
        };
    return new Lucene912Codec() {
      @Override
      public KnnVectorsFormat getKnnVectorsFormatForField(String field) {
        return wide;
      }
    };
  }

  /**
   * The id and metadata are doc values, so a search reads them without decompressing a block of
   * stored fields.
   */
  static Document of(IndexedItem indexed) {
    Item item = indexed.item();
    Document document = new Document();
    document.add(new StringField(ID, item.id(), Field.Store.NO));
    document.add(new SortedDocValuesField(ID, new BytesRef(item.id())));
    document.add(
        new KnnFloatVectorField(VECTOR, item.unit(), VectorSimilarityFunction.DOT_PRODUCT));
    document.add(new BinaryDocValuesField(METADATA, new BytesRef(item.metadataJson())));
    document.add(new StoredField(LENGTH, item.length()));
    document.add(new StoredField(THUMBNAIL, item.thumbnail()));
    indexed.terms().forEach(term -> document.add(new StringField(TERMS, term, Field.Store.NO)));
    return document;
  }

  /** Adds an item, or replaces the one with its id. */
  static void put(IndexWriter writer, Document document) throws IOException {
    writer.updateDocument(new Term(ID, document.get(ID)), document);
  }

  static Item item(LeafReader segment, int doc) throws IOException {
    Hit named = hit(segment, doc, 0);
    FloatVectorValues vectors = segment.getFloatVectorValues(VECTOR);
    vectors.advance(doc);
    Document stored = segment.storedFields().document(doc);
    return new Item(
        named.id(),
        vectors.vectorValue().clone(),
        stored.getField(LENGTH).numericValue().doubleValue(),
        named.metadata(),
        BytesRef.deepCopyOf(stored.getBinaryValue(THUMBNAIL)).bytes);
  }

  static Hit hit(LeafReader segment, int doc, float cosine) throws IOException {
    var ids = segment.getSortedDocValues(ID);
    var metadata = segment.getBinaryDocValues(METADATA);
    ids.advanceExact(doc);
    metadata.advanceExact(doc);
    return new Hit(
        ids.lookupOrd(ids.ordValue()).utf8ToString(),
        cosine,
        Json.MAPPER.readTree(metadata.binaryValue().utf8ToString()));
  }

  static Query query(Filter filter) {
    if (filter instanceof Filter.AnyOf any) {
      return new TermInSetQuery(TERMS, any.terms().stream().map(BytesRef::new).toList());
    }
    if (filter instanceof Filter.Between range) {
      return TermRangeQuery.newStringRange(TERMS, range.from(), range.to(), true, false);
    }
    if (filter instanceof Filter.Or or) {
      return combine(or.parts(), BooleanClause.Occur.SHOULD);
    }
    return filter.equals(Filter.NONE)
        ? new MatchAllDocsQuery()
        : combine(((Filter.And) filter).parts(), BooleanClause.Occur.FILTER);
  }

  private static Query combine(List<Filter> parts, BooleanClause.Occur occur) {
    BooleanQuery.Builder combined = new BooleanQuery.Builder();
    parts.forEach(part -> combined.add(query(part), occur));
    return combined.build();
  }
}
