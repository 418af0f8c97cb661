"""Pipe an Apertium stream through `covary filter` on a Spark cluster, keeping its order.

    spark-submit filter_corpus.py corpus.apertium filtered --command "covary filter french"
    cat filtered/part-*

Sentences are independent, so the parts together equal the output of one direct run, as long as no
sentence is cut in two. The corpus is therefore split only where a line ends with a sentence's end.
"""

import argparse

from pyspark import RDD, SparkConf, SparkContext

SENTENCE_END = "<sent>$\n"


def lines(record: str) -> list[str]:
    """The lines of a record. Hadoop cuts the delimiter off all but the last, which leaves a unit open."""
    if record.rfind("^") > record.rfind("$"):
        record += SENTENCE_END
    return record.removesuffix("\n").split("\n")


def main() -> None:
    parser = argparse.ArgumentParser(description="Filter an Apertium stream with Spark.")
    parser.add_argument("corpus", help="one UTF-8 file, at any address that Spark can read")
    parser.add_argument("output", help="a new folder for the parts")
    parser.add_argument("--command", default="covary filter french", help="run on each worker (default: %(default)s)")
    parser.add_argument("--split-bytes", type=int, default=64 << 20, help="input per task (default: %(default)s)")
    args = parser.parse_args()

    with SparkContext(conf=SparkConf().setAppName("covary filter")) as spark:
        records: RDD[tuple[int, str]] = spark.newAPIHadoopFile(
            args.corpus,
            "org.apache.hadoop.mapreduce.lib.input.TextInputFormat",
            "org.apache.hadoop.io.LongWritable",
            "org.apache.hadoop.io.Text",
            conf={
                "textinputformat.record.delimiter": SENTENCE_END,
                "mapreduce.input.fileinputformat.split.maxsize": str(args.split_bytes),
            },
        )
        # Nothing here shuffles, so the parts are numbered in the corpus's order.
        records.values().flatMap(lines).pipe(args.command, checkCode=True).saveAsTextFile(args.output)


if __name__ == "__main__":
    main()
