# Optional public data. `make sources` puts them in downloads/, and later runs use what is there.
StockAssessmentGraphs.csv:
  url: https://raw.githubusercontent.com/Dvandenderen/Regional_fisheries_comparison/089496c38f9267e2a05b4a7a22b11f29cdecbf50/Data/ICES_stocks/StockAssessmentGraphs.csv
  sha256: 223969b0952c210cb66ef32e5e0f50bbe12419ee6d6afead6374c286fcdd95b7
  bytes: 4008823
  credit: ICES Stock Assessment Graphs, 2022; the ICES working group of each stock.
