# The R tools. Usage: Rscript tools.R TOOL PATIENCE FOLDER...
# Each takes counts (features x samples), numeric metadata and the model's columns, and gives lfc (natural log) and q.

deseq2 <- function(counts, metadata, test, adjust) {
    data <- DESeqDataSetFromMatrix(counts, metadata, reformulate(c(test, adjust)))
    data <- estimateSizeFactors(data, type = "poscounts")  # the default needs a feature with no zeros
    data <- tryCatch(DESeq(data, quiet = TRUE), error = function(e) {
        # No trend can be fitted to Poisson counts, and its error then advises the gene-wise dispersions.
        if (!grepl("gene-wise dispersion", conditionMessage(e))) stop(e)
        data <- estimateDispersionsGeneEst(data, quiet = TRUE)
        dispersions(data) <- mcols(data)$dispGeneEst
        nbinomWaldTest(data, quiet = TRUE)
    })
    result <- results(data, name = test, alpha = 0.05)
    list(lfc = result$log2FoldChange * log(2), q = result$padj)
}

edger <- function(counts, metadata, test, adjust) {
    design <- model.matrix(reformulate(c(test, adjust)), metadata)
    data <- estimateDisp(calcNormFactors(DGEList(counts), method = "TMMwsp"), design)  # TMM for many zeros
    result <- glmQLFTest(glmQLFit(data, design), coef = test)$table
    list(lfc = result$logFC * log(2), q = p.adjust(result$PValue, "BH"))
}

zig <- function(counts, metadata, test, adjust) {
    data <- newMRexperiment(counts)
    data <- cumNorm(data, p = cumNormStatFast(data))
    fit <- fitZig(data, model.matrix(reformulate(c(test, adjust)), metadata), control = zigControl(verbose = FALSE))
    list(lfc = fit@fit$coefficients[, test] * log(2), q = p.adjust(fit@eb$p.value[, test], "BH"))
}

zicoseq <- function(counts, metadata, test, adjust) {
    varying <- counts[apply(counts, 1, var) > 0, ]  # it refuses a table with a constant feature
    result <- ZicoSeq(metadata, varying, test, if (length(adjust)) adjust, feature.dat.type = "count", verbose = FALSE)
    rows <- match(rownames(counts), rownames(varying))
    coefficients <- result$coef.list[[1]]  # on a square-root scale, with the tested column last
    list(lfc = sign(unname(coefficients[nrow(coefficients), rows])), q = unname(result$p.adj.fdr[rows]))
}

run <- function(tool, folder, patience) {
    read <- function(file) read.delim(file.path(folder, file), row.names = 1, check.names = FALSE)
    counts <- as.matrix(read("analysed.tsv"))
    metadata <- read("metadata.tsv")[colnames(counts), , drop = FALSE]
    model <- jsonlite::read_json(file.path(folder, "model.json"))
    test <- model$test[[1]]
    times <- c()
    repeat {
        set.seed(0)
        times <- c(times, system.time(result <- get(tool)(counts, metadata, test, unlist(model$adjust)))[["elapsed"]])
        if (sum(times) >= patience) break
    }
    rows <- data.frame(feature_id = rownames(counts), term = test, result)
    write.table(rows, file.path(folder, paste0(tool, ".tsv")), sep = "\t", quote = FALSE, row.names = FALSE)
    list(seconds = min(times))
}

arguments <- commandArgs(trailingOnly = TRUE)
tool <- arguments[1]
packages <- c(deseq2 = "DESeq2", edger = "edgeR", zig = "metagenomeSeq", zicoseq = "GUniFrac")
suppressMessages(library(packages[[tool]], character.only = TRUE))
for (folder in arguments[-(1:2)]) {
    outcome <- tryCatch(run(tool, folder, as.numeric(arguments[2])), error = \(e) list(error = conditionMessage(e)))
    jsonlite::write_json(outcome, file.path(folder, paste0(tool, ".outcome")), auto_unbox = TRUE)
}
