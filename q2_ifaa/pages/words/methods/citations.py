"""What the methods paragraph may cite, by how it is cited there."""

CITATIONS = {
    "Li et al., 2021": (
        "Li Z, Tian L, O'Malley AJ, Karagas MR, Hoen AG, Christensen BC, Madan JC, Wu Q, Gharaibeh RZ, Jobin C, Li H "
        "(2021). IFAA: robust association identification and inference for absolute abundance in microbiome analyses. "
        "Journal of the American Statistical Association 116(536), 1595–1608. doi:10.1080/01621459.2020.1860770"
    ),
    "Chen and Chen, 2008": (
        "Chen J, Chen Z (2008). Extended Bayesian information criteria for model selection with large model spaces. "
        "Biometrika 95(3), 759–771. doi:10.1093/biomet/asn034"
    ),
    "Liu et al., 2020": (
        "Liu H, Xu X, Li JJ (2020). A bootstrap Lasso + Partial Ridge method to construct confidence intervals for "
        "parameters in high-dimensional sparse linear models. Statistica Sinica 30(3), 1333–1355."
    ),
    "Bell and McCaffrey, 2002": (
        "Bell RM, McCaffrey DF (2002). Bias reduction in standard errors for linear regression with multi-stage "
        "samples. Survey Methodology 28(2), 169–181."
    ),
    "Smyth, 2004": (
        "Smyth GK (2004). Linear models and empirical Bayes methods for assessing differential expression in "
        "microarray experiments. Statistical Applications in Genetics and Molecular Biology 3(1), Article 3. "
        "doi:10.2202/1544-6115.1027"
    ),
    "Firth, 1993": (
        "Firth D (1993). Bias reduction of maximum likelihood estimates. Biometrika 80(1), 27–38. "
        "doi:10.1093/biomet/80.1.27"
    ),
    "Liu and Xie, 2020": (
        "Liu Y, Xie J (2020). Cauchy combination test: a powerful test with analytic p-value calculation under "
        "arbitrary dependency structures. Journal of the American Statistical Association 115(529), 393–402. "
        "doi:10.1080/01621459.2018.1554485"
    ),
    "Storey et al., 2004": (
        "Storey JD, Taylor JE, Siegmund D (2004). Strong control, conservative point estimation and simultaneous "
        "conservative consistency of false discovery rates: a unified approach. Journal of the Royal Statistical "
        "Society, Series B 66(1), 187–205. doi:10.1111/j.1467-9868.2004.00439.x"
    ),
    "Benjamini and Bogomolov, 2014": (
        "Benjamini Y, Bogomolov M (2014). Selective inference on multiple families of hypotheses. Journal of the "
        "Royal Statistical Society, Series B 76(1), 297–318. doi:10.1111/rssb.12028"
    ),
    "Paule and Mandel (1982)": (
        "Paule RC, Mandel J (1982). Consensus values and weighting factors. Journal of Research of the National Bureau "
        "of Standards 87(5), 377–385."
    ),
    "Knapp and Hartung (2003)": (
        "Knapp G, Hartung J (2003). Improved tests for a random effects meta-regression with a single covariate. "
        "Statistics in Medicine 22(17), 2693–2710."
    ),
    "Ignatiadis and Sen, 2023": (
        "Ignatiadis N, Sen B (2023). Empirical partially Bayes multiple testing and compound χ² decisions. "
        "arXiv:2303.02887."
    ),
}
